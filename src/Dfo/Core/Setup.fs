namespace Dfo

open System
open Dfo.Numerics
open Dfo.Geometry

/// What a solver is told: the problem without its blackbox, as a minimization over at least one variable,
/// none of them fixed. To pose a subproblem, copy one with `with`.
[<NoEquality; NoComparison>]
type Setup = {
    /// At least one point, within the bounds and on the grid. In a warm start the best earlier point is one of them.
    Starts: float[] list
    /// Trials that are already paid for, newest first: a warm start.
    Earlier: Trial list
    /// The least value of each variable; −∞ where it has no bound.
    Lower: float[]
    /// The greatest value of each variable; +∞ where it has no bound.
    Upper: float[]
    /// The step of each granular variable; 0 for a real one.
    Granularity: float[]
    /// The size of a first step in each variable, if the user gave it.
    Scales: float[] option
    /// The kind of each blackbox constraint, in the order of `Trial.Constraints`.
    Constraints: ConstraintKind[]
    /// The rows of A x = b, in the solver's variables.
    LinearEqualities: LinearRow[]
    /// The rows of A x ≤ b, in the solver's variables.
    LinearInequalities: LinearRow[]
    /// Cheap functions that must be ≤ 0 at every evaluated point.
    KnownConstraints: (float[] -> float)[]
    /// The largest violation that counts as feasible.
    Tolerance: float
    /// Whether `Eval.estimateAll` has a static surrogate to call.
    HasSurrogate: bool
    /// The seed for all of the solver's random choices, so that a run can be repeated.
    Seed: int
    /// How many points can be evaluated at once.
    Width: int
    /// The most evaluations of the run. The session enforces it; only a strategy that plans its spending need look.
    Budget: int option
}

/// The geometry of a setup.
[<RequireQualifiedAccess>]
module Setup =

    /// Real variables in a box, and no other constraint.
    let ofBox (lower: float[]) (upper: float[]) (start: float[]) : Setup = {
        Starts = [ start ]
        Earlier = []
        Lower = lower
        Upper = upper
        Granularity = Array.zeroCreate start.Length
        Scales = None
        Constraints = [||]
        LinearEqualities = [||]
        LinearInequalities = [||]
        KnownConstraints = [||]
        Tolerance = 1e-7
        HasSurrogate = false
        Seed = 0
        Width = 1
        Budget = None
    }

    /// n, the number of variables.
    let dimension (setup: Setup) : int = setup.Lower.Length

    /// A solver fills batches of up to so many points whatever the budget, and of so many at most.
    let private usualBatch, largestBatch = 256, 10_000

    /// The setup with the width that a solver is told, when the budget has room for so many evaluations. Solvers
    /// prepare a point for every job, so a very wide run would fill the memory with points that are never evaluated.
    let internal narrowed (room: int) (setup: Setup) : Setup = {
        setup with
            Width = min setup.Width (Math.Clamp(room, usualBatch, largestBatch))
    }

    /// The nearest point of the grid, which may lie outside the bounds.
    let internal toGrid (x: float[]) (setup: Setup) : float[] =
        let nearest = Array.zeroCreate (max x.Length setup.Granularity.Length)

        for i in 0 .. nearest.Length - 1 do
            nearest[i] <- Grid.nearest setup.Granularity[i] x[i]

        nearest

    /// The nearest point within the bounds and on the grid.
    let snap (x: float[]) (setup: Setup) : float[] =
        toGrid (Vec.clamp setup.Lower setup.Upper x) setup

    /// aᵀx − b relative to the size of its terms. The floor keeps a row whose terms all vanish from
    /// turning rounding into a violation.
    let private excess (x: float[]) (row: LinearRow) : float =
        let terms = Vec.sumOfTerms (abs row.Bound) row.Coefficients x
        let size = max terms (1e-3 * Vec.normInfinity row.Coefficients)
        if size > 0.0 then (Vec.dot row.Coefficients x - row.Bound) / size else 0.0

    let private rowTolerance: float = 5e-10

    /// Whether a point satisfies the bounds and all known constraints, so that it may be evaluated.
    let admits (x: float[]) (setup: Setup) : bool =
        let rec inBox i =
            i = x.Length
            || (Double.IsFinite x[i] && setup.Lower[i] <= x[i] && x[i] <= setup.Upper[i] && inBox (i + 1))

        let meets (row: LinearRow) =
            let beyond = Vec.dot row.Coefficients x - row.Bound
            beyond <= 0.0 && beyond > -infinity || excess x row <= rowTolerance

        let meetsKnown () =
            setup.LinearEqualities |> Array.forall (fun row -> abs (excess x row) <= rowTolerance)
            && setup.LinearInequalities |> Array.forall meets
            && setup.KnownConstraints |> Array.forall (fun value -> value x <= 0.0)

        let known = setup.LinearEqualities.Length + setup.LinearInequalities.Length + setup.KnownConstraints.Length
        inBox 0 && (known = 0 || meetsKnown ())

    /// The size of a first step in each variable: the user's, else a tenth of the range, else a tenth of
    /// the start's size, else 1; never less than the granularity.
    let scales (setup: Setup) : float[] =
        let guess i (start: float) =
            FirstSteps.ofRange (FirstSteps.remote * max 1.0 (abs start)) setup.Lower[i] setup.Upper[i] (abs start)

        setup.Scales
        |> Option.defaultWith (fun () -> Array.mapi guess setup.Starts.Head)
        |> Array.map2 max setup.Granularity
