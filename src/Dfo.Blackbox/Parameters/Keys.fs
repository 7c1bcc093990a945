namespace Dfo.Blackbox

open System
open System.Collections.Generic
open Dfo

/// What becomes of a key.
[<RequireQualifiedAccess>]
type internal Treatment =
    | Read
    /// It leaves the problem as it is, so the run goes on without it.
    | Ignored of consequence: string
    /// It changes the problem by something that Dfo lacks.
    | Refused of feature: string
    /// Refused unless it is `no`.
    | RefusedIfOn of feature: string

/// The keys of NOMAD 3 and 4, and Dfo's own. docs/nomad.md lists them, and a test holds the two together.
module internal Keys =

    /// A name that ends in * stands for the other keys that begin so.
    let table: (Treatment * string) list = [
        Treatment.Read,
        "DIMENSION X0 LOWER_BOUND UPPER_BOUND BB_INPUT_TYPE GRANULARITY FIXED_VARIABLE H_MIN H_NORM LINEAR_EQUALITY
         LINEAR_INEQUALITY BB_EXE BB_OUTPUT_TYPE BB_REDIRECTION BB_MAX_BLOCK_SIZE BB_INPUT_INCLUDE_SEED
         BB_INPUT_INCLUDE_TAG BB_TIMEOUT BB_WATCH TMP_DIR SURROGATE_EXE SGTE_EXE SURROGATE_MAX_BLOCK_SIZE
         EVAL_SURROGATE_OPTIMIZATION OPT_ONLY_SGTE NB_THREADS_PARALLEL_EVAL NB_THREADS_OPENMP
         MAX_BB_EVAL MAX_EVAL MAX_SIM_BB_EVAL MAX_BLOCK_EVAL MAX_SURROGATE_EVAL_OPTIMIZATION MAX_SGTE_EVAL MAX_TIME
         F_TARGET STOP_IF_FEASIBLE SEED REJECT_UNKNOWN_PARAMETERS INITIAL_FRAME_SIZE INITIAL_POLL_SIZE
         INITIAL_MESH_SIZE MIN_FRAME_SIZE MIN_POLL_SIZE MIN_MESH_SIZE MAX_ITERATIONS MAX_CONSECUTIVE_FAILED_ITERATIONS
         DIRECTION_TYPE ANISOTROPIC_MESH EVAL_OPPORTUNISTIC OPPORTUNISTIC_EVAL EVAL_QUEUE_SORT MODEL_EVAL_SORT
         SGTE_EVAL_SORT RANDOM_EVAL_SORT DISABLE QUAD_MODEL_SEARCH MODEL_SEARCH NM_SEARCH SPECULATIVE_SEARCH LH_SEARCH
         VNS_MADS_SEARCH VNS_SEARCH VNSMART_MADS_SEARCH VNS_MADS_SEARCH_TRIGGER LH_EVAL CS_OPTIMIZATION
         NM_OPTIMIZATION QUAD_MODEL_OPTIMIZATION QP_OPTIMIZATION VNS_MADS_OPTIMIZATION PSD_MADS_OPTIMIZATION
         PSD_MADS_NB_VAR_IN_SUBPROBLEM PSD_MADS_SUBPROBLEM_MAX_BB_EVAL PSD_MADS_NB_SUBPROBLEM
         DISPLAY_DEGREE DISPLAY_STATS DISPLAY_ALL_EVAL DISPLAY_INFEASIBLE DISPLAY_UNSUCCESSFUL DISPLAY_FAILED
         CACHE_FILE SGTE_CACHE_FILE USE_CACHE_FILE_FOR_RERUN HISTORY_FILE SOLUTION_FILE SOLUTION_FILE_FINAL STATS_FILE
         EVAL_STATS_FILE ADD_SEED_TO_FILE_NAMES DATA_FILE DATA_COLUMN DEVIATION_COLUMN ABSCISSA_COLUMN NB_RESIDUALS
         STANDARD_DEVIATION LOSS_FUNCTION STANDARD_ERRORS VARIABLE_NAMES OUTPUT_NAMES VARIABLE_VALUES VARIABLE_CHOICES
         LOGARITHMIC_VARIABLE PERIODIC_VARIABLE NEIGHBORS_EXE MESH_UPDATE_BASIS POLL_UPDATE_BASIS
         MESH_COARSENING_EXPONENT MESH_REFINING_EXPONENT NOISY ROBUST_MADS DMULTIMADS_OPTIMIZATION
         MULTI_OVERALL_BB_EVAL MULTI_NB_MADS_RUNS"
        Treatment.Refused "factors on the program's inputs", "SCALING"
        Treatment.Refused "IBEX constraints", "SYSTEM_FILE_NAME SET_FILE_NAME"
        Treatment.RefusedIfOn "IBEX constraints", "USE_IBEX SET_FILE"
        Treatment.RefusedIfOn "constraints around discontinuities", "DISCO_MADS_OPTIMIZATION"
        Treatment.Ignored "it will not end the run",
        "MAX_CACHE_MEMORY STOP_IF_PHASE_ONE_SOLUTION STAT_SUM_TARGET L_CURVE_TARGET"
        Treatment.Ignored "Dfo finds the whole front in one run, and scales the objectives itself",
        "MULTI_F_BOUNDS MULTI_FORMULATION MULTI_USE_DELTA_CRIT"
        Treatment.Ignored "the journal lets a run go on", "CACHE_SAVE_PERIOD HOT_RESTART_*"
        Treatment.Ignored "Dfo decides itself when to try other choices, and FIXED_VARIABLE holds one",
        "EXTENDED_POLL_*"
        Treatment.Ignored "Dfo has no such setting",
        "ANISOTROPY_FACTOR ASYNCHRONOUS CACHE_SEARCH CACHE_SIZE_MAX CLOSED_BRACE DIRECTION_TYPE_SECONDARY_POLL
         DISPLAY_HEADER DISPLAY_MAX_STEP_LEVEL EPSILON EVAL_QUEUE_CLEAR EVAL_SURROGATE_COST EVAL_USE_CACHE
         FRAME_CENTER_USE_CACHE H_MAX_0 HALTON_SEED HAS_SGTE INF_STR INITIAL_MESH_INDEX INT_POLL_DIR_TYPES
         INTENSIFICATION_TYPE MAX_EVAL_INTENSIFICATION MAX_ITERATION_PER_MEGAITERATION MAX_MESH_INDEX MEGA_SEARCH_POLL
         OPEN_BRACE ORTHO_MESH_REFINE_FREQ POINT_DISPLAY_LIMIT RHO RNG_ALT_SEEDING
         ROBUST_MADS_STANDARD_DEV_FACTOR SEARCH_METHOD_MESH_PROJECTION SEC_POLL_DIR_TYPE SGTE_COST SIMPLE_LINE_SEARCH
         SNAP_TO_BOUNDS TRIAL_POINT_MAX_ADD_UP UNDEF_STR USE_SMESH USER_CALLS_ENABLED USER_SEARCH VARIABLE_GROUP
         COOP_MADS_* DISCO_MADS_* DMULTIMADS_* MESH_* MODEL_* NM_* OPPORTUNISTIC_* PSD_MADS_* QP_*
         QUAD_MODEL_* RANDOM_* SGTELIB_* SPECULATIVE_* SSD_MADS_* TREND_* VNS_* VNSMART_*"
    ]

    let private treatments: Dictionary<string, Treatment> =
        let byName = Dictionary()

        for treatment, names in table do
            for name in TextFile.words names do
                byName[name] <- treatment

        byName

    /// A key this near to one that matters is a slip, even if it fits an ignored family or stands where a title would.
    [<Literal>]
    let private SlipDistance: int = 2

    /// The listed key that is nearest to a word, and how near.
    let private nearest (word: string) : string * int =
        Spelling.nearest (treatments.Keys |> Seq.filter (fun name -> not (name.EndsWith '*'))) word

    let private ofUnlisted (isStrict: bool) (entry: Entry) : Treatment =
        let name, gap = nearest entry.Key

        let isFamily (family: string) =
            family.EndsWith '*' && entry.Key.StartsWith(family.TrimEnd '*', StringComparison.Ordinal)

        match Seq.tryFind isFamily treatments.Keys with
        | Some family when treatments[name].IsIgnored || gap > SlipDistance -> treatments[family]
        | _ when isStrict -> entry.Place |> Place.refuse $"{quote entry.Key} is not a key; the nearest one is {name}"
        | _ -> Treatment.Ignored $"it is not a key; the nearest one is {name}"

    /// Words, and nothing that a key or its value would have.
    let private isTitle (entry: Entry) : bool =
        not (
            treatments.ContainsKey entry.Key
            || entry.Key.Contains '_'
            || List.contains "(" (List.truncate 1 entry.Words)
        )
        && snd (nearest entry.Key) > min SlipDistance (entry.Key.Length / 2)

    let private screenKey (isStrict: bool) (entries: Entry list) : string option =
        let first = entries.Head

        match (if treatments.ContainsKey first.Key then treatments[first.Key] else ofUnlisted isStrict first) with
        | Treatment.Read -> None
        | Treatment.Ignored consequence -> Some(first |> Entry.warning ("is ignored: " + consequence))
        | Treatment.Refused feature -> first |> Entry.refuse $"{feature} are not supported"
        | Treatment.RefusedIfOn feature ->
            List.tryFind Entry.flag entries |> Option.map (Entry.refuse $"{feature} are not supported")

    /// Whether a key that means nothing to Dfo is refused.
    let isStrict (entries: Entry list) : bool =
        defaultArg (Entry.setting [ "REJECT_UNKNOWN_PARAMETERS" ] entries) true

    /// Refuses unknown and unsupported keys, and gives one warning for each key that is ignored.
    /// The first line may be a title.
    let screen (entries: Entry list) : string list =
        let titles, entries =
            match entries with
            | first :: rest when isTitle first -> [ first.Place |> Place.warning "the line is taken for a title" ], rest
            | _ -> [], entries

        let isStrict = isStrict entries

        let screenNth (i: int) (_, group: Entry list) =
            if i = Limit.DistinctKeys then
                group.Head.Place |> Place.refuse $"the file has more than {Limit.DistinctKeys} different keys"

            screenKey isStrict group

        titles @ (entries |> List.groupBy _.Key |> List.mapi screenNth |> List.choose id)
