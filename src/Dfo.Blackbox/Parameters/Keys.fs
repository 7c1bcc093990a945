namespace Dfo.Blackbox

open System

/// What becomes of a key.
[<RequireQualifiedAccess>]
type internal Treatment =
    | Read
    /// It leaves the problem as it is, so the run goes on without it.
    | Ignored of consequence: string
    /// It changes the problem by something that Dfo lacks.
    | Refused of feature: string
    /// Refused if it has this value; the other one is what Dfo does anyway.
    | RefusedWhen of value: bool * feature: string

/// The keys of NOMAD 3 and 4, and Dfo's own.
module internal Keys =

    let private tuning: Treatment = Treatment.Ignored "Dfo has no such setting"
    let private method': Treatment = Treatment.Ignored "the solver picks its own steps"
    let private files: Treatment = Treatment.Ignored "no such file is read or written"

    let private table: (Treatment * string) list = [
        Treatment.Read,
        "DIMENSION BB_EXE BB_OUTPUT_TYPE BB_INPUT_TYPE X0 LOWER_BOUND UPPER_BOUND GRANULARITY FIXED_VARIABLE
         INITIAL_FRAME_SIZE INITIAL_POLL_SIZE LINEAR_EQUALITY LINEAR_INEQUALITY SURROGATE_EXE SGTE_EXE TMP_DIR
         MAX_BB_EVAL MAX_EVAL MAX_TIME F_TARGET STOP_IF_FEASIBLE SEED
         DISPLAY_DEGREE DISPLAY_STATS DISPLAY_ALL_EVAL DISPLAY_INFEASIBLE DISPLAY_UNSUCCESSFUL DISPLAY_FAILED"
        Treatment.Refused "several objectives",
        "MULTI_OVERALL_BB_EVAL MULTI_NB_MADS_RUNS MULTI_F_BOUNDS MULTI_FORMULATION MULTI_USE_DELTA_CRIT"
        Treatment.RefusedWhen(true, "several objectives"), "DMULTIMADS_OPTIMIZATION"
        Treatment.Refused "categorical variables", "NEIGHBORS_EXE"
        Treatment.Refused "periodic variables", "PERIODIC_VARIABLE"
        Treatment.Refused "factors on the program's inputs", "SCALING"
        Treatment.Refused "runs that only sample", "LH_EVAL"
        Treatment.Refused "IBEX constraints", "SYSTEM_FILE_NAME SET_FILE_NAME"
        Treatment.RefusedWhen(true, "IBEX constraints"), "USE_IBEX SET_FILE"
        Treatment.RefusedWhen(true, "constraints around discontinuities"), "DISCO_MADS_OPTIMIZATION"
        Treatment.RefusedWhen(true, "runs on the surrogate alone"), "EVAL_SURROGATE_OPTIMIZATION OPT_ONLY_SGTE"
        Treatment.RefusedWhen(true, "seeds and tags in a point's file"), "BB_INPUT_INCLUDE_SEED BB_INPUT_INCLUDE_TAG"
        Treatment.RefusedWhen(false, "outputs in a file"), "BB_REDIRECTION"
        Treatment.Ignored "the program gets one point a call", "BB_MAX_BLOCK_SIZE SURROGATE_MAX_BLOCK_SIZE"
        Treatment.Ignored "--jobs sets how many evaluations run at once", "NB_THREADS_PARALLEL_EVAL NB_THREADS_OPENMP"
        Treatment.Ignored "it will not end the run",
        "MAX_ITERATIONS MIN_FRAME_SIZE MIN_POLL_SIZE MIN_MESH_SIZE MAX_SIM_BB_EVAL MAX_SGTE_EVAL MAX_CACHE_MEMORY
         MAX_SURROGATE_EVAL_OPTIMIZATION MAX_CONSECUTIVE_FAILED_ITERATIONS STOP_IF_PHASE_ONE_SOLUTION STAT_SUM_TARGET
         L_CURVE_TARGET"
        files,
        "CACHE_FILE HISTORY_FILE SOLUTION_FILE SOLUTION_FILE_FINAL STATS_FILE EVAL_STATS_FILE SGTE_CACHE_FILE
         USE_CACHE_FILE_FOR_RERUN ADD_SEED_TO_FILE_NAMES CACHE_SAVE_PERIOD HOT_RESTART_*"
        method',
        "DIRECTION_TYPE DIRECTION_TYPE_SECONDARY_POLL SEC_POLL_DIR_TYPE CS_OPTIMIZATION LH_SEARCH CACHE_SEARCH DISABLE
         SIMPLE_LINE_SEARCH USER_SEARCH MEGA_SEARCH_POLL VARIABLE_GROUP ROBUST_MADS SPECULATIVE_* NM_* VNS_* VNSMART_*
         MODEL_* QUAD_MODEL_* SGTELIB_* QP_* PSD_MADS_* SSD_MADS_* COOP_MADS_* RANDOM_*"
        tuning,
        "ANISOTROPIC_MESH ANISOTROPY_FACTOR ASYNCHRONOUS CACHE_SIZE_MAX DISPLAY_HEADER DISPLAY_MAX_STEP_LEVEL EPSILON
         EVAL_OPPORTUNISTIC EVAL_QUEUE_CLEAR EVAL_QUEUE_SORT EVAL_SURROGATE_COST EVAL_USE_CACHE FRAME_CENTER_USE_CACHE
         H_MAX_0 H_MIN H_NORM HAS_SGTE INF_STR UNDEF_STR INITIAL_MESH_SIZE INITIAL_MESH_INDEX ORTHO_MESH_REFINE_FREQ
         MAX_ITERATION_PER_MEGAITERATION POINT_DISPLAY_LIMIT REJECT_UNKNOWN_PARAMETERS RHO RNG_ALT_SEEDING
         SEARCH_METHOD_MESH_PROJECTION SGTE_COST SGTE_EVAL_SORT SNAP_TO_BOUNDS TRIAL_POINT_MAX_ADD_UP
         USER_CALLS_ENABLED MESH_* OPPORTUNISTIC_* EXTENDED_POLL_* DISCO_MADS_* DMULTIMADS_*"
    ]

    /// A name that ends in * stands for a family of keys.
    let private treatments: (string * Treatment) list = [
        for treatment, names in table do
            for name in TextFile.words names -> name, treatment
    ]

    /// Levenshtein's distance.
    let private distance (first: string) (second: string) : int =
        let nextRow (above: int[]) (letter: char) =
            let cell left j =
                min (1 + min left above[j + 1]) (above[j] + (if second[j] = letter then 0 else 1))

            Array.scan cell (above[0] + 1) [| 0 .. second.Length - 1 |]

        Seq.fold nextRow [| 0 .. second.Length |] first |> Array.last

    /// A key this near to one that matters is a slip, even if it fits an ignored family.
    [<Literal>]
    let private SlipDistance: int = 2

    [<Literal>]
    let private LongestKey: int = 60

    let private ofUnlisted (entry: Entry) : Treatment =
        let key = entry.Key.Substring(0, min entry.Key.Length LongestKey)
        let families, keys = treatments |> List.partition (fun (name, _) -> name.EndsWith '*')
        let nearest, treatment = keys |> List.minBy (fst >> distance key)

        match
            families
            |> List.tryFind (fun (name, _) -> key.StartsWith(name.TrimEnd '*', StringComparison.Ordinal))
        with
        | Some(_, family) when treatment.IsIgnored || distance key nearest > SlipDistance -> family
        | _ -> entry.Place |> Place.refuse $"{quote entry.Key} is not a key; the nearest one is {nearest}"

    let private screenOne (entry: Entry) : string option =
        match
            treatments
            |> List.tryFind (fst >> (=) entry.Key)
            |> Option.map snd
            |> Option.defaultWith (fun () -> ofUnlisted entry)
        with
        | Treatment.Read -> None
        | Treatment.Ignored consequence -> Some(entry |> Entry.warning $"is ignored: {consequence}")
        | Treatment.RefusedWhen(value, _) when Entry.flag entry <> value -> None
        | Treatment.RefusedWhen(_, feature)
        | Treatment.Refused feature -> entry |> Entry.refuse $"{feature} are not supported"

    /// Refuses unknown and unsupported keys, and gives one warning for each key that is ignored.
    let screen (entries: Entry list) : string list =
        entries
        |> List.choose (fun entry -> screenOne entry |> Option.map (fun warning -> entry.Key, warning))
        |> List.distinctBy fst
        |> List.map snd
