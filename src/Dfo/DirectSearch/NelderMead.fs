namespace Dfo.DirectSearch

open Dfo
open Dfo.Numerics
open Dfo.Samples

/// The first simplex (Lakhmiri, 4.1.2). Sizes are those of `Setup.scales`.
[<RequireQualifiedAccess>]
type InitialSimplex =
    /// The start and one step along each axis.
    | Axes
    /// The start and n points of a Latin hypercube around it.
    | LatinHypercube
    /// These n + 1 points, without the fixed variables.
    | Vertices of float[] list
    /// The start and the better of UOBYQA's two points on each axis (4.2): a step, and then twice that step or, if the
    /// objective rose, its opposite. That costs n evaluations more.
    | Downhill

/// How Nelder-Mead starts and moves.
[<NoEquality; NoComparison>]
type NelderMeadOptions = {
    /// How the vertices of the first simplex are chosen.
    Initial: InitialSimplex
    /// The coefficients for n variables.
    Coefficients: int -> SimplexCoefficients
    /// ε of (4.1), in first steps: a simplex this small has collapsed.
    Tolerance: float
    /// The most restarts. With 0 it is the method of 1965.
    Restarts: int
}

/// The state of Nelder-Mead.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type NelderMeadState = internal {
    Posed: Setup
    Corners: Trial[]
    Renewed: int
    /// The best vertex at the latest restart.
    RenewedAt: Trial option
    /// The moves since then.
    Moves: int
} with

    /// From the best vertex to the worst.
    member this.Vertices: Trial[] = this.Corners
    /// The restarts so far.
    member this.Restarts: int = this.Renewed
    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        $"""simplex after {Print.count this.Restarts "restart"}: best {this.Vertices[0]}"""

/// Nelder and Mead's simplex method (Lakhmiri, 4.1). It compares trials by `Trial.order`, so constraints are an
/// extreme barrier.
[<RequireQualifiedAccess>]
module NelderMead =

    /// Axes, coefficients that adapt to n, and restarts as long as they help.
    let defaults: NelderMeadOptions = {
        Initial = InitialSimplex.Axes
        Coefficients = Simplex.adaptive
        Tolerance = 1e-10
        Restarts = 20
    }

    /// A simplex whose height is below this share of its length has lost a dimension.
    let private flat: float = 1e-9

    /// One step along each axis, towards the side with room for it.
    let private alongAxes (setup: Setup) (centre: float[]) : float[][] =
        Setup.scales setup
        |> Array.mapi (fun i size ->
            let above, below = min size (setup.Upper[i] - centre[i]), min size (centre[i] - setup.Lower[i])
            Array.updateAt i (if above >= 0.5 * below then centre[i] + above else centre[i] - below) centre)

    let private sampled (setup: Setup) (centre: float[]) : float[][] =
        let corner sign =
            Setup.snap (Vec.addScaled sign (Setup.scales setup) centre) setup

        LatinHypercube.sample centre.Length (corner -1.0) (corner 1.0) (Rng.ofSeed setup.Seed) |> fst

    let private simplexWith (setup: Setup) (known: Trial[]) (points: float[][]) : Eval<Trial[]> =
        Eval.evaluateAll (points |> Array.map (fun x -> Setup.snap x setup))
        |> Eval.map (Array.append known >> Simplex.ofTrials)

    /// A trial and the steps `alongAxes`. A large problem takes the steps of an initial sample, which keep to the known
    /// constraints: shrinking would take thousands of moves to bring a vertex within them.
    let private onAxes (setup: Setup) (best: Trial) : Eval<Trial[]> =
        if Batch.isLarge setup then
            InitialSample.evaluate best.X.Length [||] (Setup.scales setup) best setup
            |> Eval.map (Array.take best.X.Length >> Array.append [| best |] >> Simplex.ofTrials)
        else
            simplexWith setup [| best |] (alongAxes setup best.X)

    let private downhill (setup: Setup) (centre: Trial) : Eval<Trial[]> =
        let beyond (first: Trial) =
            let factor = if Trial.isBetter centre first then -1.0 else 2.0
            Setup.snap (Vec.addScaled factor (Vec.subtract first.X centre.X) centre.X) setup

        // A bound may have moved the second point onto the centre.
        let better (first: Trial) (second: Trial) =
            if second.X = centre.X then first else Trial.best [ first; second ]

        eval {
            let! firsts = Eval.evaluateAll (alongAxes setup centre.X |> Array.map (fun x -> Setup.snap x setup))
            let! seconds = Eval.evaluateAll (Array.map beyond firsts)
            return Array.map2 better firsts seconds |> Array.append [| centre |] |> Simplex.ofTrials
        }

    let private start (options: NelderMeadOptions) (setup: Setup) : Eval<NelderMeadState> =
        let around simplex =
            Start.evaluate setup
            |> Eval.map (List.rev >> Trial.best)
            |> Eval.bind (fun best ->
                let sizes = Vec.scaleByPowerOfTwo -(Mesh.warmLevel best setup) (Setup.scales setup)
                simplex { setup with Scales = Some sizes } best)

        match options.Initial with
        | InitialSimplex.Axes -> around onAxes
        | InitialSimplex.LatinHypercube ->
            around (fun sized best -> simplexWith setup [| best |] (sampled sized best.X))
        | InitialSimplex.Downhill -> around downhill
        | InitialSimplex.Vertices points -> simplexWith setup [||] (Array.ofList points)
        |> Eval.map (fun vertices -> { Posed = setup; Corners = vertices; Renewed = 0; RenewedAt = None; Moves = 0 })

    /// The steps from the best vertex to some trials, in first steps.
    let private edges (state: NelderMeadState) (trials: Trial[]) : float[][] =
        let scales = Setup.scales state.Posed
        trials |> Array.map (fun trial -> Vec.divide (Vec.subtract trial.X state.Corners[0].X) scales)

    /// Whether the simplex has lost a dimension, other than by lying on a face of the box. There it may go on.
    let private isFlat (edges: float[][]) : bool =
        let moving = Array.transpose edges |> Array.filter (Array.exists ((<>) 0.0)) |> Array.length
        (fst (GramSchmidt.independent moving (flat * Mat.largestEntry edges) edges)).Length < moving

    /// Whether the simplex is tiny, or flat. Flatness costs n³, so it is looked for every n moves.
    let private hasCollapsed (options: NelderMeadOptions) (state: NelderMeadState) : bool =
        let edges = edges state state.Corners[1..]
        let distance = Vec.normInfinity (Vec.divide state.Corners[0].X (Setup.scales state.Posed))

        not (Mat.largestEntry edges > options.Tolerance * max 1.0 distance)
        || state.Moves % edges.Length = edges.Length - 1 && isFlat edges

    /// A restart that came back to the same point shows that another would too.
    let private mayRestart (options: NelderMeadOptions) (state: NelderMeadState) : bool =
        let hasLeft (earlier: Trial) =
            Mat.largestEntry (edges state [| earlier |]) > sqrt options.Tolerance

        state.Renewed < options.Restarts && Option.forall hasLeft state.RenewedAt

    let private restart (state: NelderMeadState) : Eval<NelderMeadState> =
        let best = state.Corners[0]

        onAxes state.Posed best
        |> Eval.map (fun vertices -> {
            state with
                Corners = vertices
                Renewed = state.Renewed + 1
                RenewedAt = Some best
                Moves = 0
        })

    let private move (options: NelderMeadOptions) (state: NelderMeadState) : Eval<NelderMeadState> =
        let setup = state.Posed
        let coefficients = options.Coefficients(Setup.dimension setup)

        Simplex.tryMove coefficients (fun x -> Setup.snap x setup) setup state.Corners
        |> Eval.bind (Option.map Done >> Option.defaultWith (fun () -> Simplex.shrink coefficients state.Corners))
        |> Eval.map (fun vertices -> { state with Corners = vertices; Moves = state.Moves + 1 })

    let private objection (options: NelderMeadOptions) (setup: Setup) : string option =
        let n = Setup.dimension setup
        let c = options.Coefficients n
        let isShare value = 0.0 < value && value < 1.0

        match options.Initial with
        | InitialSimplex.Vertices points when
            points.Length <> n + 1 || points |> List.exists (fun x -> x.Length <> n || not (Vec.isFinite x))
            ->
            Some $"the first simplex needs {n + 1} vertices of {n} finite values each"
        | _ when not (c.Reflection > 0.0 && c.Expansion > 1.0 && isShare c.Contraction && isShare c.Shrinkage) ->
            Some
                "Nelder-Mead needs a reflection above 0, an expansion above 1, and a contraction and shrinkage between 0 and 1"
        | _ when not (options.Tolerance > 0.0) -> Some "the tolerance of Nelder-Mead must be positive"
        | _ -> None

    /// The solver. When the simplex collapses it starts again from the best vertex, on the axes.
    let create (options: NelderMeadOptions) : Solver<NelderMeadState> =
        Method.define "nelder-mead" (start options) (fun state ->
            if hasCollapsed options state then restart state else move options state)
        |> Method.described "Nelder-Mead with adaptive coefficients and restarts; constraints are a barrier"
        |> Method.treating [
            Feature.Inequalities
            Feature.Unrelaxable
            Feature.LinearInequalities
            Feature.KnownConstraints
        ]
        |> Method.refusing (objection options)
        |> Method.convergingWhen (fun state -> hasCollapsed options state && not (mayRestart options state))
        |> Method.showing (fun state -> Some(Shape.Simplex(Array.map _.X state.Corners)))
