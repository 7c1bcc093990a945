namespace Dfo.Strategies

open Dfo
open Dfo.Numerics
open Dfo.Samples
open Dfo.Subproblems

/// Whether the converter changes during a run.
[<RequireQualifiedAccess>]
type Phases =
    /// One converter throughout.
    | One
    /// The two-phase method (Peyrega, 4.5.4). After `gradients` × (n + 1) evaluations, or once it has converged,
    /// the solver starts again from its best point under BN, with a basis and scales that suit that point.
    | Two of gradients: int

/// How to remove linear equalities.
type LinearOptions = {
    /// The change of variables that removes the equalities; that of the first phase, if there are two.
    Converter: Converter
    /// Whether the run keeps that converter, or changes to BN in a second phase.
    Phases: Phases
}

/// What the first of two phases keeps for the second.
[<NoEquality; NoComparison>]
type internal Handover = {
    Setup: Setup
    Traits: Traits
    Hull: Hull
    Anchor: Anchor
    /// The evaluations of the run at which the phase ends.
    Until: int64
    /// In the problem's variables, newest first.
    Trials: Trial list
}

[<NoEquality; NoComparison; RequireQualifiedAccess>]
type internal Course<'State> =
    /// The problem has no linear constraints.
    | Unchanged of 'State
    /// Its only feasible point has been evaluated.
    | Settled
    | FirstPhase of 'State * Reformulation * Handover
    | LastPhase of 'State * Reformulation
    /// The problem has categorical variables, so another solver runs, with this state.
    | Delegated of Solver<obj> * obj

/// The state of a solver inside `LinearConstraints.around`.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Wrapped<'State> = internal {
    Course: Course<'State>
} with

    /// The solver's own state. Under linear equalities it is in the converter's variables.
    /// Raises where the constraints leave only one point, since the solver then never runs.
    member this.Inner: 'State =
        match this.Course with
        | Course.Unchanged state
        | Course.FirstPhase(state, _, _)
        | Course.LastPhase(state, _) -> state
        | Course.Settled -> invalidOp "the linear constraints leave only one point, so the solver has no state"
        | Course.Delegated _ ->
            invalidOp "with categorical variables the solver runs many descents, and has no one state"

    member private this.Display: string = this.ToString()

    /// That of the solver's own state.
    override this.ToString() : string =
        match this.Course with
        | Course.Settled -> "the only feasible point"
        | Course.Delegated(_, state) -> $"{state}"
        | _ -> $"{this.Inner}"

/// Known linear constraints for any solver (Audet, Le Digabel and Peyrega, "Linear equalities in blackbox
/// optimization"; chapter 4 of Peyrega). The solver works in variables that satisfy the equalities by construction.
[<RequireQualifiedAccess>]
module LinearConstraints =

    /// One converter throughout.
    let converting (converter: Converter) : LinearOptions = { Converter = converter; Phases = Phases.One }

    /// SVD:50-BN:50, the best method of the thesis.
    let twoPhase: LinearOptions = { Converter = Converter.Svd; Phases = Phases.Two 50 }

    let private hasRows (setup: Setup) : bool =
        setup.LinearEqualities.Length + setup.LinearInequalities.Length > 0

    /// Where the variables and the start are still the user's, the solver guesses their scales as it always does.
    let private withScales (stated: Setup) (hull: Hull) (setup: Setup) : Setup =
        let before, start = stated.Starts.Head, setup.Starts.Head

        if setup.Scales.IsSome || hull.Region.EqualityRows.Length = 0 && start = before then
            setup
        else
            let guess = if Batch.isLarge setup then Reformulation.roughFirstSteps else Reformulation.firstSteps
            { setup with Scales = Some(guess before start hull) }

    /// The setup with its starts made feasible, and the hull of its feasible set.
    let private prepare (stated: Setup) : Result<Setup * Hull, string> =
        FeasiblePoint.nearest stated stated.Starts.Head
        |> Result.map (fun first ->
            let others = stated.Starts.Tail |> List.choose (FeasiblePoint.nearest stated >> Result.toOption)
            let hull = Hull.through first stated
            let starts = first :: others |> List.map (Hull.polish hull) |> List.distinct
            withScales stated hull { stated with Starts = starts }, hull)

    let private firstAnchor (setup: Setup) (hull: Hull) : Anchor = {
        Origin = setup.Starts.Head
        Steps = Setup.scales setup
        Clearances = Basis.clearances hull.Sizes (Polyhedron.ofSetup setup) setup.Starts.Head
    }

    /// A solver that does not treat linear inequalities is not told of them; its points beyond them are rejected.
    let private pose (solver: Solver) (by: Converter) (anchor: Anchor) (setup: Setup) (hull: Hull) : Reformulation =
        let posed = Conversion.create by anchor hull |> Reformulation.pose setup hull

        if List.contains Feature.LinearInequalities solver.Features then
            posed
        else
            { posed with Setup = { posed.Setup with LinearInequalities = [||] } }

    let private objection (options: LinearOptions) (solver: Solver) (setup: Setup) : string option =
        match options.Phases with
        | Phases.Two gradients when gradients < 1 -> Some $"the first phase needs at least 1 gradient, not {gradients}"
        | _ when not (hasRows setup) -> solver.Untyped.Objection setup
        | _ ->
            match prepare setup with
            | Error cause -> Some cause
            | Ok(feasible, hull) when Hull.freedom hull > 0 ->
                (pose solver Converter.BasicNonbasic (firstAnchor feasible hull) feasible hull).Setup
                |> solver.Untyped.Objection
            | Ok(feasible, _) when Setup.admits feasible.Starts.Head setup -> None
            | Ok _ -> Some "the linear constraints leave one point, which violates a known constraint"

    let private reportMoves (stated: Setup) (feasible: Setup) : Eval<unit> =
        let region = Polyhedron.ofSetup stated

        match stated.Starts with
        | starts when starts |> List.forall (fun x -> Region.holdsWithin FeasiblePoint.tolerance x region) -> Done()
        | [ start ] ->
            let distance = Print.number (Vec.distance start feasible.Starts.Head)
            Eval.note $"x0 was moved by {distance} to the nearest point that satisfies the linear constraints"
        | _ -> Eval.note "the starts were moved to the nearest points that satisfy the linear constraints"

    let private startOn (posed: Reformulation) (solver: Solver<'State>) (traits: Traits) : Eval<'State> =
        Method.startWith solver (Traits.keeping posed.Conversion.Kept traits) posed.Setup

    let private inFirstPhase (posed: Reformulation) (handover: Handover) (work: Eval<'State>) : Eval<Course<'State>> =
        Eval.recording (Reformulation.run posed work)
        |> Eval.map (fun (state, fresh) ->
            let paid = fresh |> List.filter (fun trial -> not trial.Standing.IsRejected)
            Course.FirstPhase(state, posed, { handover with Trials = paid @ handover.Trials }))

    let private inLastPhase (posed: Reformulation) (work: Eval<'State>) : Eval<Course<'State>> =
        Reformulation.run posed work |> Eval.map (fun state -> Course.LastPhase(state, posed))

    let private start (how: LinearOptions) (solver: Solver<'S>) (traits: Traits) (stated: Setup) : Eval<Course<'S>> =
        eval {
            let setup, hull = prepare stated |> Result.defaultWith (fun cause -> refuse $"{cause}")
            do! reportMoves stated setup

            if Hull.freedom hull = 0 then
                do! Eval.note "the linear constraints leave only one point"
                return! Eval.evaluate setup.Starts.Head |> Eval.map (fun _ -> Course.Settled)
            else
                let anchor = firstAnchor setup hull
                let posed = pose solver how.Converter anchor setup hull

                match how.Phases with
                | Phases.Two gradients when hull.Region.EqualityRows.Length > 0 ->
                    let! spent = Eval.spent
                    let until = int64 spent + int64 gradients * int64 (Hull.freedom hull + 1)

                    let handover = {
                        Setup = setup
                        Traits = traits
                        Hull = hull
                        Anchor = anchor
                        Until = until
                        Trials = setup.Earlier
                    }

                    return! inFirstPhase posed handover (startOn posed solver traits)
                | _ -> return! inLastPhase posed (startOn posed solver traits)
        }

    /// Starts the solver again under BN from the best trial, with all trials so far.
    let private secondPhase (solver: Solver<'State>) (handover: Handover) : Eval<Course<'State>> =
        let oldestFirst =
            handover.Trials
            |> List.filter (fun trial -> Setup.admits trial.X handover.Setup)
            |> List.rev
            |> List.distinctBy _.X

        let best = if oldestFirst.IsEmpty then handover.Anchor.Origin else (Trial.best oldestFirst).X
        let others = oldestFirst |> List.filter (fun trial -> trial.X <> best) |> List.rev
        let anchor = TwoPhase.anchor (Polyhedron.ofSetup handover.Setup) handover.Anchor best
        let setup = { handover.Setup with Starts = [ best ]; Earlier = others }
        let posed = pose solver Converter.BasicNonbasic anchor setup handover.Hull
        inLastPhase posed (startOn posed solver handover.Traits)

    let private wrap (work: Eval<Course<'State>>) : Eval<Wrapped<'State>> =
        Eval.map (fun course -> { Course = course }) work

    let private step (solver: Solver<'State>) (wrapped: Wrapped<'State>) : Eval<Wrapped<'State>> =
        match wrapped.Course with
        | Course.Unchanged state ->
            Method.step solver state |> Eval.map (fun next -> { Course = Course.Unchanged next })
        | Course.Settled -> Done wrapped
        | Course.Delegated(other, state) ->
            wrap (Method.step other state |> Eval.map (fun next -> Course.Delegated(other, next)))
        | Course.LastPhase(state, posed) -> wrap (inLastPhase posed (Method.step solver state))
        | Course.FirstPhase(state, posed, handover) ->
            eval {
                let! spent = Eval.spent

                if int64 spent >= handover.Until || Method.hasConverged solver state then
                    return! wrap (secondPhase solver handover)
                else
                    return! wrap (inFirstPhase posed handover (Method.step solver state))
            }

    let private hasConverged (solver: Solver<'State>) (wrapped: Wrapped<'State>) : bool =
        match wrapped.Course with
        | Course.Unchanged state
        | Course.LastPhase(state, _) -> Method.hasConverged solver state
        | Course.Settled -> true
        | Course.Delegated(other, state) -> Method.hasConverged other state
        | Course.FirstPhase _ -> false

    let private shape (solver: Solver<'State>) (wrapped: Wrapped<'State>) : Shape option =
        match wrapped.Course with
        | Course.Unchanged state -> Method.shape solver state
        | Course.Settled -> None
        | Course.Delegated(other, state) -> Method.shape other state
        | Course.FirstPhase(state, posed, _)
        | Course.LastPhase(state, posed) -> Method.shape solver state |> Option.map (Reformulation.shape posed)

    /// The same solver, treating linear equalities and inequalities. It sees no equality, a feasible start and a region
    /// with an interior. On a problem without linear constraints its run is unchanged.
    let around (options: LinearOptions) (solver: Solver<'State>) : Solver<Wrapped<'State>> =
        let inner (wrapped: Wrapped<'State>) =
            if wrapped.Course.IsUnchanged then solver.Typed.Keys wrapped.Inner else []

        let first (traits: Traits) (stated: Setup) =
            if hasRows stated then
                wrap (start options solver traits stated)
            else
                wrap (Method.startWith solver traits stated |> Eval.map Course.Unchanged)

        let defined = Method.defineWith solver.Name first (step solver)

        Solver<Wrapped<'State>> { defined.Typed with Branch = solver.Typed.Branch }
        |> Method.knownBy inner
        |> Method.described solver.Summary
        |> Method.treating (List.distinct (solver.Features @ [ Feature.LinearInequalities; Feature.LinearEqualities ]))
        |> Method.refusing (objection options solver)
        |> Method.convergingWhen (hasConverged solver)
        |> Method.showing (shape solver)

    /// A wrapped solver that leaves any problem with one of these traits to another, and keeps its type of state.
    let internal leaving
        (features: Feature list)
        (other: Solver)
        (solver: Solver<Wrapped<'State>>)
        : Solver<Wrapped<'State>> =
        let first (traits: Traits) (setup: Setup) =
            if not (Feature.ofTraits traits |> List.exists (fun feature -> List.contains feature features)) then
                Method.startWith solver traits setup
            else
                let other = Method.boxed other
                wrap (Method.startWith other traits setup |> Eval.map (fun state -> Course.Delegated(other, state)))

        Solver<Wrapped<'State>> { solver.Typed with Start = first; Features = features @ solver.Features }
