namespace Dfo

[<NoEquality; NoComparison>]
type internal Definition<'State> = {
    Name: string
    Summary: string
    Features: Feature list
    Objection: Setup -> string option
    Start: Traits -> Setup -> Eval<'State>
    Step: Stage<'State>
    HasConverged: 'State -> bool
    Shape: 'State -> Shape option
    /// The objects by which a state is known to `Checkpoints`: itself, and parts that a changed copy of it shares.
    Keys: 'State -> obj list
    /// What was paid for before the state that it resumes from.
    Branch: Ledger option
}

module internal Definition =

    let map (wrap: 'State -> 'Outer) (unwrap: 'Outer -> 'State) (definition: Definition<'State>) : Definition<'Outer> = {
        Name = definition.Name
        Summary = definition.Summary
        Features = definition.Features
        Objection = definition.Objection
        Start = fun traits -> definition.Start traits >> Eval.map wrap
        Step = unwrap >> definition.Step >> Eval.map wrap
        HasConverged = unwrap >> definition.HasConverged
        Shape = unwrap >> definition.Shape
        Keys = unwrap >> definition.Keys
        Branch = definition.Branch
    }

/// Any solver, whatever its state: what a list of solvers holds.
[<StructuredFormatDisplay("{Name}")>]
type Solver internal (untyped: Definition<obj>) =
    member internal _.Untyped: Definition<obj> = untyped
    /// Its name on the command line and in tables.
    member _.Name: string = untyped.Name
    /// What it is for, in a line.
    member _.Summary: string = untyped.Summary
    /// The features that it treats.
    member _.Features: Feature list = untyped.Features
    /// The name.
    override _.ToString() : string = untyped.Name

/// A solver with its type of state. Build one with the `Method` module; the `Solver` module has the named ones.
[<Sealed>]
type Solver<'State> internal (typed: Definition<'State>) =
    inherit Solver(Definition.map box unbox typed)

    member internal _.Typed: Definition<'State> = typed

/// Makes a solver from a start and a step, and runs one inside another.
[<RequireQualifiedAccess>]
module Method =

    /// Like `define`, for a start that is also told the problem's traits.
    let defineWith (name: string) (start: Traits -> Setup -> Eval<'State>) (step: Stage<'State>) : Solver<'State> =
        Solver<'State> {
            Name = name
            Summary = ""
            Features = []
            Objection = fun _ -> None
            Start = start
            Step = step
            HasConverged = fun _ -> false
            Shape = fun _ -> None
            Keys = fun state -> [ state ]
            Branch = None
        }

    /// <summary>Makes a solver that treats bounds only, and steps until a stop rule holds.</summary>
    /// <param name="name">Its name in results and tables.</param>
    /// <param name="start">Makes the first state from the problem as a solver sees it.</param>
    /// <param name="step">One iteration, from a state to the next.</param>
    /// <example><code>
    /// let start (setup: Setup) = Start.evaluate setup |> Eval.map Trial.best
    /// let step (best: Trial) =
    ///     Eval.evaluate (Array.map (fun x -> x / 2.0) best.X) |> Eval.map (fun trial -> Trial.best [ best; trial ])
    /// let halving = Method.define "halving" start step
    /// </code></example>
    let define (name: string) (start: Setup -> Eval<'State>) (step: Stage<'State>) : Solver<'State> =
        defineWith name (fun _ -> start) step

    /// The same solver under another name.
    let named (name: string) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Name = name }

    /// Says in a line what the solver is for.
    let described (summary: string) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Summary = summary }

    /// Declares the features that it treats. A problem with any other is refused.
    let treating (features: Feature list) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Features = features }

    /// Adds a reason of its own to refuse a problem, such as a size or a bad option.
    let refusing (objection: Setup -> string option) (solver: Solver<'State>) : Solver<'State> =
        let either setup =
            solver.Typed.Objection setup |> Option.orElseWith (fun () -> objection setup)

        Solver<'State> { solver.Typed with Objection = either }

    /// Says when more steps would be of no use.
    let convergingWhen (hasConverged: 'State -> bool) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with HasConverged = hasConverged }

    /// Says where a state is looking, for pictures and `Stop.stepSize`.
    let showing (shape: 'State -> Shape option) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Shape = shape }

    /// The solver that goes on from a state within the same run.
    let internal startingAt (state: 'State) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Start = fun _ _ -> Done state }

    /// The solver that begins at this state: a branch from the past of a run on the same problem. From a state of
    /// `Solve.states` it goes on exactly as that run did, and has the evaluations up to the state as earlier ones.
    let resumingFrom (state: 'State) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { (startingAt state solver).Typed with Branch = Checkpoints.tryFind (solver.Typed.Keys state) }

    /// Lets a state also be known by these parts of it, so that a branch from a changed copy keeps its past.
    let internal knownBy (parts: 'State -> obj list) (solver: Solver<'State>) : Solver<'State> =
        Solver<'State> { solver.Typed with Keys = fun state -> box state :: parts state }

    /// The same solver with its states boxed, so that the other functions here take any `Solver`.
    let boxed (solver: Solver) : Solver<obj> = Solver<obj> solver.Untyped

    /// Why the solver cannot treat a setup with these traits, if it cannot.
    let refusalWith (traits: Traits) (setup: Setup) (solver: Solver) : string option =
        match
            Feature.ofTraits traits @ List.filter (Feature.isIn setup) Feature.all
            |> List.except solver.Features
        with
        | feature :: _ -> Some $"{solver.Name} cannot treat {feature}; auto can"
        | [] -> solver.Untyped.Objection setup

    /// Why the solver cannot treat a setup with the usual traits, if it cannot.
    let refusal (setup: Setup) (solver: Solver) : string option = refusalWith Traits.usual setup solver

    /// The first state. A solver that runs another passes its own traits on.
    let startWith (solver: Solver<'State>) (traits: Traits) (setup: Setup) : Eval<'State> =
        solver.Typed.Start traits setup

    /// The solver's first state, for a problem with the usual traits: see `startWith`.
    let start (solver: Solver<'State>) (setup: Setup) : Eval<'State> = startWith solver Traits.usual setup

    /// Runs one iteration of the solver from a state.
    let step (solver: Solver<'State>) (state: 'State) : Eval<'State> = solver.Typed.Step state

    /// Whether more steps would be of no use.
    let hasConverged (solver: Solver<'State>) (state: 'State) : bool = solver.Typed.HasConverged state

    /// The frame, trust region or simplex of a state, if the solver shows one.
    let shape (solver: Solver<'State>) (state: 'State) : Shape option = solver.Typed.Shape state

    /// A whole run as one computation. It ends after `iterations` steps, at convergence, or once the state is final.
    let runUntil (isFinal: 'State -> bool) (iterations: int) (solver: Solver<'State>) (setup: Setup) : Eval<'State> =
        start solver setup
        |> Eval.bind (fun first ->
            (first, 0)
            |> Eval.repeatUntil
                (fun (state, count) -> count >= iterations || hasConverged solver state || isFinal state)
                (fun (state, count) -> step solver state |> Eval.map (fun next -> next, count + 1)))
        |> Eval.map fst
