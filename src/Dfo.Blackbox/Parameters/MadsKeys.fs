namespace Dfo.Blackbox

open System
open Dfo
open Dfo.DirectSearch
open Dfo.Strategies

/// Puts `mads` together from the stages that the keys ask for. What a file does not mention stays as in `mads`.
module internal MadsKeys =

    let private vnsKeys: string list = [ "VNS_MADS_SEARCH"; "VNS_SEARCH"; "VNSMART_MADS_SEARCH" ]

    let private factorKeys: string list = [
        "POLL_UPDATE_BASIS"
        "MESH_UPDATE_BASIS"
        "MESH_COARSENING_EXPONENT"
        "MESH_REFINING_EXPONENT"
    ]

    /// The stop rules and the factor of a mesh, which coordinate search has too.
    let meshKeys: string list = [
        "MIN_FRAME_SIZE"
        "MIN_POLL_SIZE"
        "MIN_MESH_SIZE"
        "MAX_CONSECUTIVE_FAILED_ITERATIONS"
        yield! factorKeys
    ]

    /// Any of these selects `mads`.
    let names: string list =
        TextFile.words
            "DIRECTION_TYPE ANISOTROPIC_MESH EVAL_OPPORTUNISTIC OPPORTUNISTIC_EVAL EVAL_QUEUE_SORT MODEL_EVAL_SORT
             SGTE_EVAL_SORT RANDOM_EVAL_SORT DISABLE QUAD_MODEL_SEARCH MODEL_SEARCH NM_SEARCH SPECULATIVE_SEARCH LH_SEARCH
             VNS_MADS_SEARCH_TRIGGER MAX_ITERATIONS"
        |> List.ofArray
        |> List.append (vnsKeys @ meshKeys)

    let private isOff (names: string list) (entries: Entry list) : bool =
        Entry.setting names entries = Some false

    /// The slope search rests on a model too, of first order.
    let private searches (hasModels: bool) (entries: Entry list) (problem: Problem) : Stage<State> list = [
        if Entry.isOn [ "SPECULATIVE_SEARCH" ] entries then
            SearchStep.speculative
        if hasModels then
            Mads.slopeSearch
        if not (isOff [ "NM_SEARCH" ] entries) then
            Mads.simplexSearch

        match Samples.search entries problem with
        | Some(_, each) when each > 0 -> SearchStep.latinHypercube each
        | _ -> ()
    ]

    let private options (entries: Entry list) (problem: Problem) : MadsOptions =
        let usual = Walls.madsOptions
        let hasModels = PollKeys.usesModels [ "QUAD_MODEL_SEARCH"; "MODEL_SEARCH" ] entries

        {
            usual with
                ModelSearch = if hasModels then usual.ModelSearch else fun _ -> Stage.skip
                Searches = searches hasModels entries problem
                Directions =
                    PollKeys.directions entries
                    |> Option.fold (fun _ stated -> Walls.directions stated) usual.Directions
                Order = PollKeys.order entries
                Polling =
                    if isOff [ "EVAL_OPPORTUNISTIC"; "OPPORTUNISTIC_EVAL" ] entries then
                        Proposal.complete
                    else
                        usual.Polling
                AfterSuccess = if isOff [ "ANISOTROPIC_MESH" ] entries then Mesh.isotropic else usual.AfterSuccess
        }

    /// NOMAD's default for the share of the evaluations that VNS may take.
    [<Literal>]
    let private UsualShare: float = 0.75

    let private share (entry: Entry) : float =
        match Entry.number entry (Entry.word entry) with
        | share when share >= 0.0 && share <= 1.0 -> share
        | _ -> entry |> Entry.refuse $"expected a share from 0 to 1, got {quote (Entry.word entry)}"

    /// Whether a VNS key is on, and with which share: NOMAD 3 may give that in place of yes.
    let private vnsShare (trigger: float) (entry: Entry) : float option =
        match Entry.tryFlag entry with
        | Some isOn -> if isOn then Some trigger else None
        | None -> Some(share entry)

    let private withVns (isForced: bool) (entries: Entry list) (options: MadsOptions) : Solver<State> =
        let trigger =
            Entry.single [ "VNS_MADS_SEARCH_TRIGGER" ] entries
            |> Option.fold (fun _ entry -> share entry) UsualShare

        let stated = Entry.all vnsKeys entries
        let forced = if isForced then [ trigger; UsualShare ] else []

        match List.choose (vnsShare trigger) stated @ forced |> List.filter (fun share -> share > 0.0) with
        | share :: _ ->
            Mads.createWithVns { Mads.vnsDefaults with Share = share; Descent = Mads.iteration options } options
        | [] when stated.IsEmpty -> Mads.create options
        | [] -> Mads.createLocal options

    /// Replaces the update of the frame, if a key asks for that. `ofMesh` gives the frame's factor from the mesh's.
    let private withFactor
        (ofMesh: float -> float)
        (usualCoarsening: int)
        (entries: Entry list)
        (solver: Solver<State>)
        : Solver<State> =
        let value (parse: Entry -> string -> 'T) (key: string) =
            Entry.single [ key ] entries |> Option.map (fun entry -> parse entry (Entry.word entry))

        let basis (entry: Entry) (word: string) =
            match Entry.number entry word with
            | factor when factor > 1.0 -> factor
            | _ -> entry |> Entry.refuse $"expected a factor above 1, got {quote word}"

        match Entry.all factorKeys entries with
        | [] -> solver
        | stated ->
            let factor =
                value basis "POLL_UPDATE_BASIS"
                |> Option.orElse (value basis "MESH_UPDATE_BASIS" |> Option.map ofMesh)
                |> Option.defaultValue 2.0

            let exponents =
                defaultArg (value (Entry.integer 0 100) "MESH_COARSENING_EXPONENT") usualCoarsening,
                defaultArg (value (Entry.integer -100 -1) "MESH_REFINING_EXPONENT") -1

            match Mesh.factorObjection factor exponents with
            | Some cause -> List.last stated |> Entry.refuse cause
            | None -> Classic.withMeshFactor factor exponents solver

    /// Adds the stop rules of a mesh. `ofMesh` is that of `Sizes.lastLevel`.
    let private limited
        (ofMesh: float -> float)
        (entries: Entry list)
        (problem: Problem)
        (solver: Solver<State>)
        : Solver<State> =
        // To NOMAD 3, 0 is no limit.
        let failures =
            Entry.limit [ "MAX_CONSECUTIVE_FAILED_ITERATIONS" ] entries
            |> Option.map (fun entry -> Entry.integer 0 Int32.MaxValue entry (Entry.word entry))
            |> Option.filter ((<>) 0)
            |> Option.defaultValue Int32.MaxValue

        let lastLevel = defaultArg (Sizes.lastLevel ofMesh entries problem) infinity

        solver
        |> Method.convergingWhen (fun state ->
            state.Iteration - Option.fold (fun _ (_, at) -> at) 0 state.LastSuccess >= failures
            || float (Mesh.level state.Mesh) > lastLevel
            || Method.hasConverged solver state)

    /// Lets a solver treat linear constraints as those of the catalogue do.
    let converted (solver: Solver<'State>) : Solver =
        LinearConstraints.around (LinearConstraints.converting Converter.Svd) solver

    /// The mesh of MADS shrinks as the square of the frame, so it takes half as many halvings.
    let solver (hasVns: bool) (entries: Entry list) (problem: Problem) : Solver =
        options entries problem
        |> withVns hasVns entries
        |> withFactor sqrt 1 entries
        |> limited (fun halvings -> halvings / 2.0) entries problem
        |> converted

    /// The keys that `multisearch` heeds.
    let multisearchKeys: string list = "DIRECTION_TYPE" :: "DISABLE" :: List.except factorKeys meshKeys

    /// DMulti-MADS.
    let multisearch (entries: Entry list) (problem: Problem) : Solver =
        defaultArg (PollKeys.directionsWith false entries) Directions.orthogonal
        |> DMultiMads.createWith (not (isOff [ "SPECULATIVE_SEARCH" ] entries))
        |> limited (fun halvings -> halvings / 2.0) entries problem
        |> converted

    /// `cs`, whose mesh in NOMAD is half the frame.
    let coordinateSearch (entries: Entry list) (problem: Problem) : Solver =
        Walls.following Classic.cs
        |> withFactor id 0 entries
        |> limited (fun halvings -> halvings - 1.0) entries problem
        |> LinearConstraints.around LinearConstraints.twoPhase
        :> Solver
