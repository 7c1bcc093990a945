namespace Dfo.Subproblems

open Dfo.Numerics

/// A point on its way down a quadratic in the unit ball, with the gradient there and the gain so far.
type internal BallWalk = {
    Face: Face
    Product: float[] -> float[]
    /// The unit of length: the walk's Hessian is this times that of `Product`.
    LengthUnit: float
    Tolerance: float
    Position: float[]
    Slope: float[]
    /// Room for the unit direction of a line, or the tangent of an arc.
    Heading: float[]
    /// Room for the part of the position that lies in the face.
    Radial: float[]
    mutable Gain: float
    mutable Flattest: float
    mutable AtBoundary: bool
}

/// The two kinds of move in Powell's trust-region step: along lines inside the ball, along arcs on it.
[<RequireQualifiedAccess>]
module internal BallWalk =

    /// A unit direction that nears a facet more slowly than this runs along it.
    let private nearlyParallel: float = 1e-14
    /// An arc is sampled at this many angles, and a parabola does the rest.
    let private arcSamples: int = 16
    /// A gradient that turns less than this away from the radius leaves nothing to gain on the sphere.
    let private leastTurn: float = 1e-9

    let private bendOf (v: float[]) (walk: BallWalk) : float[] =
        let bend = walk.Product v
        Vec.scaleInPlace walk.LengthUnit bend
        bend

    /// The first facet met, if that is before the limit, and how far one may go. `reach` says when a facet is met.
    let inline private firstFacet
        (limit: float)
        (walk: BallWalk)
        ([<InlineIfLambda>] reach: Facet -> float -> float)
        : struct (int voption * float) =
        let mutable first = ValueNone
        let mutable shortest = limit

        for index in 0 .. walk.Face.Facets.Length - 1 do
            if not (walk.Face.Holds index) then
                let facet = walk.Face.Facets[index]
                let length = reach facet (max 0.0 (Facet.slack walk.Position facet))

                if length < shortest then
                    first <- ValueSome index
                    shortest <- length

        struct (first, shortest)

    let private distanceToSphere (direction: float[]) (position: float[]) : float =
        let outward = Vec.dot position direction
        let room = max 0.0 (1.0 - Vec.dot position position)
        let root = sqrt (room + outward * outward)
        if outward > 0.0 then room / (root + outward) else root - outward

    /// How a line search ended.
    [<Struct>]
    type private Landing =
        | OnFacet of facet: int
        | AtMinimum of gain: float
        | Halted

    let private searchLine (direction: float[]) (walk: BallWalk) : Landing =
        let bend = bendOf direction walk
        let slope, curvature = Vec.dot walk.Slope direction, Vec.dot direction bend

        if slope < 0.0 && System.Double.IsFinite(slope + Vec.norm bend) then
            let toSphere = distanceToSphere direction walk.Position
            let toMinimum = if curvature > 0.0 then -slope / curvature else infinity

            let struct (facet, length) =
                firstFacet (min toSphere toMinimum) walk (fun facet slack ->
                    let rate = Facet.along direction facet
                    if rate > nearlyParallel then slack / rate else infinity)

            let gain = -length * (slope + 0.5 * length * curvature)
            Vec.addScaledInPlace length direction walk.Position
            Vec.addScaledInPlace length bend walk.Slope
            walk.Gain <- walk.Gain + gain
            walk.Flattest <- min walk.Flattest curvature
            walk.AtBoundary <- length = toSphere

            match facet with
            | ValueSome index -> OnFacet index
            | ValueNone -> if walk.AtBoundary then Halted else AtMinimum gain
        else
            Halted

    /// Conjugate gradients on the face, restarted at each facet met, until the sphere is reached or little is gained.
    let conjugateGradients (walk: BallWalk) : unit =
        let rec iterate (remaining: int) (direction: float[]) (previousNorm: float) : unit =
            let residual = walk.Face.ProjectInto(walk.Slope, walk.Heading)
            let norm = Vec.norm residual

            if remaining > 0 && norm > walk.Tolerance * walk.Gain then
                let ratio = norm / previousNorm
                Vec.scaleInPlace (ratio * ratio) direction
                Vec.addScaledInPlace -1.0 residual direction

                match searchLine (Vec.normalizeInto direction walk.Heading) walk with
                | OnFacet index ->
                    walk.Face.Hold index
                    restart ()
                | AtMinimum gain when gain > walk.Tolerance * walk.Gain -> iterate (remaining - 1) direction norm
                | AtMinimum _
                | Halted -> ()

        // Twice the steps that exact arithmetic needs. Each restart holds one more facet, so they are few.
        and restart () : unit =
            iterate (2 * walk.Position.Length) (Array.zeroCreate walk.Position.Length) infinity

        restart ()

    /// The minimizer in [0, limit] of a smooth function that falls at 0.
    let inline private searchArc (limit: float) ([<InlineIfLambda>] change: float -> float) : float =
        let mutable spacing = limit / float arcSamples
        let mutable best = 0.0
        let mutable lowest = 0.0

        for k in 1..arcSamples do
            let value = change (float k * spacing)

            if value < lowest then
                best <- float k * spacing
                lowest <- value

        for _ in 1..2 do
            let before, after = change (best - spacing), change (best + spacing)
            let vertex = best + 0.5 * spacing * (before - after) / (before - 2.0 * lowest + after)

            if vertex > 0.0 && vertex < limit && change vertex < lowest then
                best <- vertex
                lowest <- change vertex

            spacing <- spacing / float arcSamples

        best

    /// Moves along s + (cos θ − 1) radial + sin θ tangent, with t = tan(θ/2) ≤ 1 as the parameter.
    /// `bentRadial` is H radial, and is kept so.
    let private turn (radial: float[]) (bentRadial: float[]) (tangent: float[]) (walk: BallWalk) : Landing =
        let bentTangent = bendOf tangent walk
        let slopeR, slopeT = Vec.dot walk.Slope radial, Vec.dot walk.Slope tangent
        let rr, rt, tt = Vec.dot radial bentRadial, Vec.dot radial bentTangent, Vec.dot tangent bentTangent
        let sineAt (t: float) : float = 2.0 * t / (1.0 + t * t)

        let change (t: float) : float =
            let sine = sineAt t
            let sag = -t * sine
            sag * (slopeR + 0.5 * sag * rr + sine * rt) + sine * (slopeT + 0.5 * sine * tt)

        let struct (facet, limit) =
            firstFacet 1.0 walk (fun facet slack ->
                // The least positive root of (slack + 2r) t² − 2 w t + slack.
                let r, w = Facet.along radial facet, Facet.along tangent facet
                let root = sqrt (w * w - slack * (slack + 2.0 * r))

                if abs r + abs w <= nearlyParallel then infinity
                elif w > 0.0 && root >= 0.0 then slack / (w + root)
                elif slack + 2.0 * r < 0.0 then (w - root) / (slack + 2.0 * r)
                else infinity)

        // A facet so near that rounding hides the gain must still be held.
        let t = if limit < leastTurn then limit else searchArc limit change
        let sine, gain = sineAt t, -(change t)

        if System.Double.IsFinite gain then
            Vec.addScaledInPlace (-t * sine) radial walk.Position
            Vec.addScaledInPlace sine tangent walk.Position
            Vec.addScaledInPlace (-t * sine) bentRadial walk.Slope
            Vec.addScaledInPlace sine bentTangent walk.Slope
            Vec.scaleInPlace (1.0 - t * sine) bentRadial
            Vec.addScaledInPlace sine bentTangent bentRadial
            walk.Gain <- walk.Gain + gain

            match facet with
            | ValueSome index when t = limit -> OnFacet index
            | _ -> AtMinimum gain
        else
            Halted

    /// The direction of steepest descent on the face and the sphere, as long as `radial`, if enough may be gained.
    let private tryTangent (radial: float[]) (walk: BallWalk) : float[] voption =
        let length, across = Vec.norm radial, walk.Face.ProjectInto(walk.Slope, walk.Heading)
        let slope = Vec.norm across
        Vec.addScaledInPlace (-(Vec.dot across radial) / length / length) radial across
        walk.Face.ProjectInto(across, across) |> ignore
        Vec.addScaledInPlace (-(Vec.dot across radial) / length / length) radial across
        let norm = Vec.norm across

        if
            norm * length > walk.Tolerance * walk.Gain
            && norm > leastTurn * slope
            && System.Double.IsNormal norm
        then
            Vec.scaleInPlace (-length / norm) across
            ValueSome across
        else
            ValueNone

    /// Turns the point around the sphere, in the plane of the point and the gradient, while that gains enough.
    let roundTheBoundary (walk: BallWalk) : unit =
        let rec iterate (remaining: int) (known: float[] voption) : unit =
            let radial = walk.Face.ProjectInto(walk.Position, walk.Radial)

            match tryTangent radial walk with
            | ValueSome tangent when remaining > 0 ->
                let bentRadial = if known.IsSome then known.Value else bendOf radial walk

                match turn radial bentRadial tangent walk with
                | OnFacet index ->
                    walk.Face.Hold index
                    iterate remaining ValueNone
                | AtMinimum gain when gain > walk.Tolerance * walk.Gain ->
                    iterate (remaining - 1) (ValueSome bentRadial)
                | AtMinimum _
                | Halted -> ()
            | _ -> ()

        iterate (50 + 2 * walk.Position.Length) ValueNone

    /// The gradient of the Lagrangian: with the sphere's reaction, when the point presses on it.
    let lagrangianSlope (walk: BallWalk) : float[] =
        let radial = walk.Face.Project walk.Position
        let multiplier = -(Vec.dot walk.Slope radial) / Vec.dot radial radial

        if walk.AtBoundary && multiplier > 0.0 && multiplier < infinity then
            Vec.addScaled multiplier walk.Position walk.Slope
        else
            walk.Slope
