namespace Dfo.TrustRegion.Peyrega

open Dfo
open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems
open Dfo.DirectSearch
open Dfo.Geometry
open Dfo.TrustRegion

/// The coordinates s in which a trust region is the unit ball: x = Centre.X + Widths ∘ s.
[<NoEquality; NoComparison>]
type internal Frame = {
    Centre: Trial
    Widths: float[]
    /// The map itself.
    Coordinates: Coordinates
} with

    /// The bounds and linear inequalities, in s.
    member this.Domain: Polyhedron = this.Coordinates.Region.Linear

/// What goes with an incumbent, and passes to its successor.
[<NoEquality; NoComparison>]
type internal Region = {
    /// Δ, in the state's units.
    Radius: float
    /// The last models, of the objective and then each constraint, with their frame.
    Memory: (Frame * Quadratic[]) option
    /// Each constraint's last model error over the squared length of its step. Steps aim that far inside.
    Caution: float[]
    /// The steps in a row that left the centre and the radius as they were.
    Setbacks: int
    /// The steps in a row whose ratio reached η₀. Only the published rules count them.
    Successes: int
}

/// One of the two incumbents.
[<RequireQualifiedAccess>]
type internal Side =
    /// x_F.
    | Feasible
    /// x_I.
    | Infeasible

/// The solution of one incumbent's subproblem, and what came of it.
[<NoEquality; NoComparison>]
type internal Move = {
    Side: Side
    Frame: Frame
    /// Of the objective and then each constraint, in the frame.
    Models: Quadratic[]
    /// In the frame.
    Step: float[]
    /// The subproblem's multiplier of each constraint that is in the Lagrangian, and zero for the others.
    Duals: float[]
    /// The subproblem's last ρ, where its solver tells it.
    PenaltyWeight: float
    /// The trial at the step, once it is evaluated. A step that predicts no reduction never is.
    Reached: Trial option
    /// Whether that trial may become an incumbent.
    IsAccepted: bool
}

/// The state of DFTR, PBTR and DFTR-L.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type State = internal {
    Setup: Setup
    Traits: Traits
    Parts: Parts
    /// How far a radius of 1 reaches along each variable.
    Units: float[]
    /// The units when the descent began.
    FirstUnits: float[]
    /// The trials near the incumbents, failed ones included: what sample sets are drawn from.
    Pool: Trial list
    /// The trials that the barrier has yet to see, newest first.
    Fresh: Trial list
    Merit: Merit
    /// The incumbents, as `Merit.view` shows them.
    Barrier: Barrier
    AroundFeasible: Region
    AroundInfeasible: Region
    /// Of this iteration, the primary one first.
    Moves: Move list
    /// The best trial with values, by `Trial.order`.
    Best: Trial
    /// The best trial of the descent before, if there was one.
    BestBefore: Trial option
    /// The trials of this descent.
    Spent: int
    /// Their number when `Best` last changed.
    ImprovedAt: int
    /// Their number when the equalities were last restored.
    RestoredAt: int
} with

    /// The best trial with values, by `Trial.order`.
    member this.Incumbent: Trial = this.Best
    /// h_max: a trial with a greater infeasibility cannot be an incumbent.
    member this.Threshold: float = this.Barrier.Threshold
    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let region = if this.Barrier.Best.Standing.IsFeasible then this.AroundFeasible else this.AroundInfeasible
        $"best {this.Best}; {this.Pool.Length} points, radius {Print.number region.Radius}"

/// The degree of the models around each incumbent (Peyrega, 5.4.2).
[<RequireQualifiedAccess>]
type ModelChoice =
    /// Quadratic around both.
    | QuadQuad
    /// Quadratic around the primary incumbent, linear around the secondary.
    | QuadLin
    /// Linear around both.
    | LinLin

/// Reads and feeds a state.
[<RequireQualifiedAccess>]
module internal State =

    /// Both sides.
    let sides: Side list = [ Side.Feasible; Side.Infeasible ]

    /// The region of an incumbent.
    let region (side: Side) (state: State) : Region =
        match side with
        | Side.Feasible -> state.AroundFeasible
        | Side.Infeasible -> state.AroundInfeasible

    /// Replaces the region of an incumbent.
    let withRegion (side: Side) (region: Region) (state: State) : State =
        match side with
        | Side.Feasible -> { state with AroundFeasible = region }
        | Side.Infeasible -> { state with AroundInfeasible = region }

    /// Whether a trial can enter the models and the barrier.
    let canModel (state: State) (trial: Trial) : bool =
        Classification.canModel state.Traits state.Best.Objective trial

    /// A trial with values as the barrier sees it.
    let view (state: State) (trial: Trial) : Trial =
        Merit.view state.Setup state.Merit trial

    /// The trial in the pool at a point.
    let tryFind (x: float[]) (state: State) : Trial option =
        state.Pool |> List.tryFind (_.X >> Point.equal x)

    /// The trial behind a view of the barrier.
    let original (state: State) (seen: Trial) : Trial =
        tryFind seen.X state |> Option.defaultValue seen

    /// An incumbent with its own values, if there is one.
    let incumbent (side: Side) (state: State) : Trial option =
        match side with
        | Side.Feasible -> Barrier.feasibleIncumbent state.Barrier
        | Side.Infeasible -> Barrier.infeasibleIncumbent state.Barrier
        |> Option.map (original state)

    /// The degrees of the primary and of the secondary models.
    let degrees (choice: ModelChoice) : Degree list =
        match choice with
        | ModelChoice.QuadQuad -> [ Degree.Quadratic; Degree.Quadratic ]
        | ModelChoice.QuadLin -> [ Degree.Quadratic; Degree.Linear ]
        | ModelChoice.LinLin -> [ Degree.Linear; Degree.Linear ]

    /// Takes a trial into the pool, unless it is there.
    let record (state: State) (trial: Trial) : State =
        if (tryFind trial.X state).IsSome then
            state
        else
            let improves = Trial.hasValues trial && Trial.isBetter trial state.Best

            {
                state with
                    Pool = trial :: state.Pool
                    Fresh = trial :: state.Fresh
                    Best = if improves then trial else state.Best
                    Spent = state.Spent + 1
                    ImprovedAt = if improves then state.Spent + 1 else state.ImprovedAt
            }

    /// Evaluates points as one batch, and records them.
    let evaluate (points: float[][]) (state: State) : Eval<Trial[] * State> =
        if points.Length = 0 then
            Done([||], state)
        else
            Eval.evaluateAll points |> Eval.map (fun trials -> trials, Array.fold record state trials)
