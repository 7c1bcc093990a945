namespace Dfo.Subproblems

open System
open Dfo.Numerics

/// Options of truncated conjugate gradients.
type TruncatedCgOptions = {
    /// A search stops once an iteration gains, or could gain, less than this share of the decrease so far.
    RelativeGain: float
}

/// An approximate minimizer in a ball.
type TruncatedStep = {
    /// The point, exactly on the bounds that stopped it.
    Step: float[]
    /// q(start) − q(Step) ≥ 0.
    Decrease: float
    /// The least dᵀHd / dᵀd over the conjugate directions, if any was tried. Powell's CRVMIN is this when the step
    /// is inside the ball, else 0.
    LeastCurvature: float option
    /// Whether the step ends on the boundary of the ball.
    OnBoundary: bool
}

/// A quadratic, possibly indefinite, in a ball around 0 and a polyhedron: conjugate gradients on a face, then turns
/// along the boundary of the ball, as in Powell's NEWUOA and BOBYQA. Unlike there, facets are also let go again.
[<RequireQualifiedAccess>]
module TruncatedCg =

    /// Powell stops at 0.01. A tenth of that costs a few more products and loses less on ill-conditioned models.
    let defaults: TruncatedCgOptions = { RelativeGain = 1e-3 }

    /// Searches faces until the gradient pulls away from no facet, or letting go has gained little.
    let rec private searchFaces (remaining: int) (walk: BallWalk) : unit =
        let before = walk.Gain

        if not walk.AtBoundary || Vec.dot walk.Slope (walk.Face.Project walk.Position) >= 0.0 then
            BallWalk.conjugateGradients walk

        if walk.AtBoundary then
            BallWalk.roundTheBoundary walk

        let worthwhile = remaining > 0 && walk.Gain - before >= walk.Tolerance * walk.Gain

        if worthwhile && walk.Face.Facets.Length > 0 then
            let released = walk.Face.Choose(walk.Position, BallWalk.lagrangianSlope walk)

            if released then
                searchFaces (remaining - 1) walk

    let private stepOf (region: Polyhedron) (radius: float) (start: float[]) (walk: BallWalk) : TruncatedStep =
        let step = walk.Position
        Vec.scaleInPlace (radius / max 1.0 (Vec.norm step)) step

        for index in 0 .. walk.Face.Facets.Length - 1 do
            if walk.Face.Holds index then
                Facet.snapInPlace region step walk.Face.Facets[index]

        let moved = walk.Gain > 0.0 && Vec.isFinite step

        {
            Step =
                if not moved then Vec.copy start
                elif walk.Face.Facets.Length > 0 then Polyhedron.clamp step region
                else step
            Decrease = if moved then radius * walk.Gain else 0.0
            LeastCurvature = if walk.Flattest < infinity then Some(walk.Flattest / radius) else None
            OnBoundary = walk.AtBoundary
        }

    /// Minimizes gradientᵀs + ½ sᵀHs in the region and ‖s‖₂ ≤ radius, where `product` gives H v as a new array. The
    /// start is in the ball and the bounds; a row that it violates gets no worse. Input that is not finite gives the
    /// start back.
    let minimizeImplicit
        (options: TruncatedCgOptions)
        (region: Polyhedron)
        (radius: float)
        (product: float[] -> float[])
        (gradient: float[])
        (start: float[])
        : TruncatedStep =
        let slope = if Vec.normInfinity start > 0.0 then Vec.add gradient (product start) else Vec.copy gradient
        let finite = Double.IsNormal radius && Vec.isFinite slope && Vec.isFinite start

        if finite && radius > 0.0 && Polyhedron.isWellFormed region then
            // In units of the radius, and with values divided by it, no length is ever squared.
            let facets = Facet.allOf region

            for i in 0 .. facets.Length - 1 do
                facets[i] <- { facets[i] with Level = facets[i].Level / radius }

            let walk = {
                Face = Face(facets, start.Length)
                Product = product
                LengthUnit = radius
                Tolerance = options.RelativeGain
                Position = Vec.scale (1.0 / radius) start
                Slope = slope
                Gain = 0.0
                Flattest = infinity
                AtBoundary = false
                Heading = Array.zeroCreate start.Length
                Radial = Array.zeroCreate start.Length
            }

            if facets.Length > 0 then
                walk.Face.Choose(walk.Position, slope) |> ignore

            searchFaces (10 + start.Length) walk
            stepOf region radius start walk
        else
            { Step = Vec.copy start; Decrease = 0.0; LeastCurvature = None; OnBoundary = false }

    /// Minimizes the model in the region and ‖s‖₂ ≤ radius, from a feasible start.
    let minimizeFrom (start: float[]) (region: Polyhedron) (radius: float) (model: Quadratic) : TruncatedStep =
        minimizeImplicit defaults region radius (Mat.apply model.Hessian) model.Gradient start

    /// Minimizes the model in ‖s‖₂ ≤ radius and a region that contains 0.
    let minimize (region: Polyhedron) (radius: float) (model: Quadratic) : TruncatedStep =
        minimizeFrom (Array.zeroCreate model.Gradient.Length) region radius model
