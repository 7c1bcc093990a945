namespace Dfo.Strategies

open Dfo.Numerics

/// An edge of a cone, and the facets that it runs along.
type internal Edge = { Direction: float[]; Along: Set<int> }

/// A cone by its generators: any mix of the lines plus a nonnegative mix of the edges.
type internal TangentCone = {
    /// Orthonormal, and along every facet.
    Lines: float[][]
    Edges: Edge[]
    Facets: int
}

/// Finds the generators of {d : aᵀd ≤ 0 for each facet's normal a} by the double description method: it starts from the
/// whole space and cuts by one facet at a time, so the normals need not be independent.
[<RequireQualifiedAccess>]
module internal TangentCone =

    /// A unit direction that nears a facet more slowly runs along it.
    let leastRate: float = 1e-10

    /// The whole space, from an orthonormal basis.
    let whole (basis: float[][]) : TangentCone = { Lines = basis; Edges = [||]; Facets = 0 }

    /// Whether a unit normal is independent of those of the facets so far.
    let isIndependent (normal: float[]) (cone: TangentCone) : bool =
        Vec.norm (Mat.apply cone.Lines normal) > leastRate

    /// One line becomes an edge that leaves the facet; the other lines and the edges turn to run along it.
    let private cutLines (normal: float[]) (cone: TangentCone) : TangentCone =
        let rates = Mat.apply cone.Lines normal |> Vec.normalize
        let origin = Array.zeroCreate normal.Length
        let outward = Mat.addRows cone.Lines rates origin

        // The reflection that turns the steepest line into `outward` leaves the others orthogonal to it.
        let pivot = Seq.init rates.Length id |> Seq.maxBy (fun k -> abs rates[k])
        let mirror = Vec.addScaled (float (sign rates[pivot])) cone.Lines[pivot] outward

        let reflect (k: int) (line: float[]) : float[] =
            Vec.addScaled (-rates[k] / (1.0 + abs rates[pivot])) mirror line

        let turn (edge: Edge) : Edge = {
            Direction =
                Vec.addScaled (-(Vec.dot normal edge.Direction) / Vec.dot normal outward) outward edge.Direction
                |> Vec.normalize
            Along = edge.Along.Add cone.Facets
        }

        let leaving = { Direction = Vec.scale -1.0 outward; Along = Set.ofList [ 0 .. cone.Facets - 1 ] }

        {
            Lines = cone.Lines |> Array.mapi reflect |> Array.removeAt pivot
            Edges = Array.append (Array.map turn cone.Edges) [| leaving |]
            Facets = cone.Facets + 1
        }

    /// Edges that cross the facet go. Each leaves a new one on the facet for every neighbour that stays.
    let private cutEdges (normal: float[]) (cone: TangentCone) : TangentCone =
        let rate (edge: Edge) : float = Vec.dot normal edge.Direction
        let crossing, others = cone.Edges |> Array.partition (fun edge -> rate edge > leastRate)
        let leaving, along = others |> Array.partition (fun edge -> rate edge < -leastRate)

        let tryJoin (inner: Edge, outer: Edge) : Edge option =
            let shared = Set.intersect inner.Along outer.Along

            // Two edges are neighbours if no third runs along all the facets that they share.
            if
                cone.Edges
                |> Seq.filter (fun edge -> shared.IsSubsetOf edge.Along)
                |> Seq.tryItem 2
                |> Option.isNone
            then
                let mix = Vec.addScaled (rate outer) inner.Direction (Vec.scale -(rate inner) outer.Direction)
                Some { Direction = Vec.normalize mix; Along = shared.Add cone.Facets }
            else
                None

        let kept = along |> Array.map (fun edge -> { edge with Along = edge.Along.Add cone.Facets })
        let joined = Array.allPairs leaving crossing |> Array.choose tryJoin
        { cone with Edges = Array.concat [ leaving; kept; joined ]; Facets = cone.Facets + 1 }

    /// The part of the cone on the inner side of a facet with this unit normal.
    let cut (normal: float[]) (cone: TangentCone) : TangentCone =
        if isIndependent normal cone then cutLines normal cone else cutEdges normal cone
