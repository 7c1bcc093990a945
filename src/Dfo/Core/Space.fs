namespace Dfo

open System
open System.Threading
open System.Threading.Tasks

/// One variable of a space.
[<RequireQualifiedAccess>]
type internal Declaration = { Name: string; Kind: Variable; Lower: float; Upper: float; Start: float option }

/// Named variables, and how a value of your own type is made of them. Build one with `space { … }` and `Param`.
[<StructuredFormatDisplay("{Display}")>]
type Space<'T> internal (declarations: Declaration[], make: float[] -> int -> 'T) =

    member internal _.Declarations: Declaration[] = declarations

    /// The value, from the variables that begin at an offset.
    member internal _.Make(x: float[], offset: int) : 'T = make x offset

    /// The value that a point stands for, such as one from `Session.ask`.
    member _.Decode(x: float[]) : 'T =
        if x.Length <> declarations.Length then
            invalidArg (nameof x) $"the space has {declarations.Length} variables but the point has {x.Length} values"

        make x 0

    /// Your function as one of a point, for `Problem.subjectTo`, `Simulation.ofOutcome` and their like.
    member this.On(evaluate: 'T -> 'Output) : float[] -> 'Output = this.Decode >> evaluate

    /// The value that was evaluated. It goes by names and labels, so it suits a journal too, and raises
    /// `KeyNotFoundException` for an evaluation of another space.
    member _.Read(evaluation: Evaluation) : 'T =
        let value (declared: Declaration) =
            match declared.Kind with
            | Variable.Categorical labels ->
                let label = evaluation.Label declared.Name

                match List.tryFindIndex ((=) label) labels with
                | Some index -> float index
                | None -> raise (Collections.Generic.KeyNotFoundException $"{declared.Name} has no choice '{label}'")
            | _ -> evaluation[declared.Name]

        make (Array.map value declarations) 0

    /// The value at a result's best point. Raises `InvalidOperationException` if no evaluation succeeded.
    member this.Best(result: Result) : 'T = this.Read result.Found

    member private this.Display: string = this.ToString()

    /// The names of its variables.
    override _.ToString() : string =
        $"a space of {Print.list (declarations |> Array.map _.Name)}"

/// Combines spaces, and states problems on them. Each gives an ordinary `Problem`.
[<RequireQualifiedAccess>]
module Space =

    let private joined (parts: Declaration[] seq) : Declaration[] =
        let all = Array.concat parts

        for name, count in Array.countBy (fun (declared: Declaration) -> declared.Name) all do
            if count > 1 then
                refuse $"two variables are named '{name}'"

        all

    /// The same variables, with another value made of them.
    let map (change: 'T -> 'U) (space: Space<'T>) : Space<'U> =
        Space<'U>(space.Declarations, (fun x offset -> change (space.Make(x, offset))))

    /// The variables of both.
    let zip (first: Space<'T>) (second: Space<'U>) : Space<'T * 'U> =
        let make (x: float[]) (offset: int) =
            first.Make(x, offset), second.Make(x, offset + first.Declarations.Length)

        Space<'T * 'U>(joined [ first.Declarations; second.Declarations ], make)

    /// The variables of all, for a value that is a list: one for each layer or stage, say.
    let all (spaces: #Space<'T> seq) : Space<'T list> =
        let parts = [| for part in spaces -> (part :> Space<'T>) |]
        let offsets = parts |> Array.scan (fun offset part -> offset + part.Declarations.Length) 0

        let make (x: float[]) (offset: int) =
            List.init parts.Length (fun i -> parts[i].Make(x, offset + offsets[i]))

        Space<'T list>(joined (parts |> Array.map _.Declarations), make)

    /// Where a variable starts that has no start, when another has one.
    let private middle (declared: Declaration) : float =
        let centre = 0.5 * declared.Lower + 0.5 * declared.Upper

        match declared.Kind with
        | Variable.Categorical _ -> 0.0
        | Variable.Ordered values -> List.item ((values.Length - 1) / 2) (List.sort values)
        | Variable.Fixed value -> value
        | Variable.Logarithmic -> sqrt declared.Lower * sqrt declared.Upper
        | _ when not (Double.IsFinite centre) -> refuse $"{declared.Name} needs a start, or both bounds"
        | kind when kind.Granularity > 0.0 ->
            max (Grid.below kind.Granularity centre) (Grid.above kind.Granularity declared.Lower)
        | _ -> centre

    /// The problem of minimizing the first output of any simulation over the space: see `Space.On` and `Space.Decode`.
    /// If no variable has a start, a run begins with a Latin hypercube sample.
    let toProblem (simulation: Simulation) (space: Space<'T>) : Problem =
        let declared = space.Declarations
        let start = declared |> Array.map (fun one -> one.Start |> Option.defaultWith (fun () -> middle one))

        Problem.ofSimulation declared.Length simulation
        |> Problem.namingVariables (declared |> Array.map _.Name)
        |> Problem.variables (declared |> Array.map _.Kind)
        |> Problem.within (declared |> Array.map _.Lower) (declared |> Array.map _.Upper)
        |> Problem.startingFrom (if declared |> Array.exists _.Start.IsSome then [ start ] else [])

    /// <summary>Minimizes the first value of one call that returns the objective and then all constraints.</summary>
    /// <param name="constraints">The kind of each value after the objective, in order.</param>
    /// <param name="simulation">Gives the outputs for your value. An exception or NaN is a failed evaluation.</param>
    /// <param name="space">The variables, and how your value is made of them.</param>
    /// <example><code>
    /// space { let! width = Param.real "width" 1.0 9.0 in return width }
    /// |> Space.simulate [ ConstraintKind.Inequality ] (fun width -> [| width; 4.0 - width * width |])
    /// </code></example>
    let simulate (constraints: ConstraintKind seq) (simulation: 'T -> float[]) (space: Space<'T>) : Problem =
        toProblem (Simulation.ofFunction constraints (space.On simulation)) space

    /// Like `simulate`, for an asynchronous call.
    let simulateAsync
        (constraints: ConstraintKind seq)
        (simulation: 'T -> CancellationToken -> Task<float[]>)
        (space: Space<'T>)
        : Problem =
        toProblem (Simulation.ofValuesTask constraints (space.On simulation)) space

    /// <summary>Minimizes a function of your own type. The space's <c>Best</c> reads a result back as that
    /// type.</summary>
    /// <param name="objective">Gives the objective for your value. An exception or NaN is a failed evaluation.</param>
    /// <param name="space">The variables, and how your value is made of them.</param>
    /// <example><code>
    /// space {
    ///     let! rate = Param.log "rate" 1e-5 1.0
    ///     and! depth = Param.int "depth" 1 8
    ///     return rate, depth
    /// }
    /// |> Space.minimize (fun (rate, depth) -> abs (log10 rate + 3.0) + float depth)
    /// </code></example>
    let minimize (objective: 'T -> float) (space: Space<'T>) : Problem =
        simulate [] (fun value -> [| objective value |]) space

    /// Maximizes a function of your own type.
    let maximize (objective: 'T -> float) (space: Space<'T>) : Problem =
        minimize objective space |> Problem.maximizing

    /// Finds the best compromises between the values of a function of the space's values.
    let tradeOff (senses: Sense seq) (objectives: 'T -> float[]) (space: Space<'T>) : Problem =
        simulate [] objectives space |> Problem.withObjectives senses

    /// Minimizes the sum of squares of `count` residuals.
    let leastSquares (count: int) (residuals: 'T -> float[]) (space: Space<'T>) : Problem =
        simulate [] residuals space |> Problem.withResiduals count

    /// Finds the value whose predictions come nearest to the data.
    let calibrate (data: float seq) (predict: 'T -> float[]) (space: Space<'T>) : Problem =
        simulate [] predict space |> Problem.fitting data

/// The builder of `space { … }`. It has `and!` but no second `let!`, since no variable may depend on another.
[<Sealed>]
type SpaceBuilder internal () =

    /// `let! … return …`: makes your own value from those of the variables.
    member _.BindReturn(space: Space<'T>, make: 'T -> 'U) : Space<'U> = Space.map make space

    /// `and!`: joins the variables of two spaces, and pairs their values.
    member _.MergeSources(first: Space<'T>, second: Space<'U>) : Space<'T * 'U> = Space.zip first second

/// Holds `space`.
[<AutoOpen>]
module SpaceExpression =

    /// States variables with `let!` and `and!`, and returns your own value of them:
    /// `space { let! rate = Param.log "rate" 1e-5 1.0 and! depth = Param.int "depth" 1 8 in return rate, depth }`.
    let space: SpaceBuilder = SpaceBuilder()
