namespace Dfo.TrustRegion.Powell

open Dfo
open Dfo.Geometry
open Dfo.TrustRegion

/// The problem in the coordinates z in which the trust region is a ball.
[<NoEquality; NoComparison>]
type Chart = internal {
    Coordinates: Coordinates
    Traits: Traits
    Parts: Parts
} with

    member internal this.Setup: Setup = this.Coordinates.Setup
    member internal this.Dimension: int = this.Coordinates.Origin.Length

/// Goes from the method's variables to the problem's.
[<RequireQualifiedAccess>]
module Chart =

    /// The problem's point at z, within the bounds.
    let toProblem (z: float[]) (chart: Chart) : float[] =
        Coordinates.toProblem z chart.Coordinates
