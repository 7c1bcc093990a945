namespace Dfo.Geometry

open System
open Dfo.Numerics

/// Learns the shape of a trust region from a model's curvatures. Where those are alike in all directions, the ball
/// lies along a valley, and the method sees a well-scaled problem.
[<RequireQualifiedAccess>]
module internal LearnedMetric =

    /// The size of each curvature beside the largest, which must not be zero. None is believed to be less than the
    /// largest over the contrast: one that passes through zero means little.
    let levels (contrast: float) (curvatures: float[]) : float[] =
        let largest = Vec.normInfinity curvatures
        curvatures |> Array.map (fun curvature -> abs curvature / largest + 1.0 / contrast)

    /// The logarithm of a stretch along each direction that takes its level toward the geometric mean of all. The
    /// response gives the size of the stretch from that of the gap, both as logarithms.
    let stretches (response: float -> float) (levels: float[]) : float[] =
        let mean = Array.averageBy log levels

        levels
        |> Array.map (fun level -> Math.CopySign(response (abs (mean - log level)), mean - log level))

    /// Factors from the logarithms of stretches. They keep the volume, so that the radius keeps its meaning:
    /// whichever of lengthening and shortening asks for more gets less.
    let balanced (stretches: float[]) : float[] =
        let up, down = Array.sumBy (max 0.0) stretches, -(Array.sumBy (min 0.0) stretches)

        stretches
        |> Array.map (fun stretch ->
            if stretch = 0.0 then 1.0 else exp (stretch * min up down / (if stretch > 0.0 then up else down)))
