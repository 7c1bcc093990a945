namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// The lattice that trial points lie on, and the frame that the poll stays in. See the `Mesh` module.
type Mesh = {
    /// The frame size of each variable at level 0.
    Scales: float[]
    /// The spacing of each granular variable's values; 0 for a real one.
    Granularity: float[]
    /// ℓ of each variable. One level up halves the frame size and quarters the mesh size.
    Levels: int[]
    /// At level 0 the frame is 2 to this power times as wide as the mesh. The papers have 0.
    Fineness: int
} with

    /// The scales times 2 to a function of the level. A granular variable's size is a multiple of its step,
    /// and never less than one step.
    member internal this.Sizes(exponent: int -> int) : float[] =
        Vec.init this.Levels.Length (fun i ->
            let size, step = Math.ScaleB(this.Scales[i], exponent this.Levels[i]), this.Granularity[i]
            if step > 0.0 then step * max 1.0 (floor (size / step)) else size)

/// A move from a centre to a trial that dominates.
type Success = {
    /// The centre that the move began at.
    From: float[]
    /// The dominating trial that it reached.
    To: Trial
}

/// The state of every direct search.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type State = {
    /// The problem as the solver sees it.
    Setup: Setup
    /// The number of iterations that are complete; 0 after the start.
    Iteration: int
    /// The current mesh size and frame size of each variable.
    Mesh: Mesh
    /// The incumbents, and the threshold on their infeasibility.
    Barrier: Barrier
    /// Of this iteration so far.
    Verdict: Verdict
    /// The trials of this iteration, newest first. The barrier's stage takes them in.
    Fresh: Trial list
    /// Every trial with values or a failure, newest first. It is long: read only its beginning.
    Trials: Trial list
    /// The highest number of a trial so far. One with a lower number comes from the cache.
    Newest: int
    /// The latest success, and the iteration that had it.
    LastSuccess: (Success * int) option
    /// The highest mesh level of any iteration so far.
    FinestLevel: int
    /// t, this iteration's place in the Halton sequence, counted from its start.
    HaltonIndex: int
    /// The largest t so far.
    LargestHaltonIndex: int
    /// This iteration's generator.
    Rng: Rng
    /// What stages keep from one iteration to the next. See the `Slot` module.
    Memory: Map<string, obj>
} with

    interface IIteration with
        member this.Succeeded: bool = this.Verdict.IsDominating

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let frame = Print.vector (this.Mesh.Sizes (~-))
        $"iteration {this.Iteration}: best {this.Barrier.Best}; frame {frame}"
