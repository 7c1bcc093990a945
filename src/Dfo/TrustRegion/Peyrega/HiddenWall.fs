namespace Dfo.TrustRegion.Peyrega

open Dfo.Numerics
open Dfo.Subproblems

/// A linear model of a hidden or yes/no constraint, so that steps slide along it where they would run into it.
[<RequireQualifiedAccess>]
module HiddenWall =

    /// Points within so many radii place the wall.
    [<Literal>]
    let private Reach: float = 4.0

    /// The plane that separates two sets of steps by the widest margin, if one does.
    let trySeparate (inside: float[][]) (outside: float[][]) : Hyperplane option =
        let n = inside[0].Length

        let rows (sign: float) : float[][] -> float[][] =
            Array.map (fun step -> Vec.scale sign (Array.append step [| -1.0 |]))

        let normals = Array.append (rows 1.0 inside) (rows -1.0 outside)
        let planes = Polyhedron.whole (n + 1) |> Polyhedron.withInequalities normals (Array.create normals.Length -1.0)

        DualActiveSet.nearestPoint planes (Array.zeroCreate (n + 1))
        |> QpOutcome.tryPoint
        |> Option.map (fun plane -> { Normal = Array.take n plane; Offset = plane[n] })

    /// The frame's domain, cut by a plane between the nearby trials with values and those without. A single failure
    /// may be chance, and so may failures that no plane separates.
    let confine (frame: Frame) (state: State) : Polyhedron =
        let good, failed = Frame.neighbours Reach state.Pool frame |> Array.partition (snd >> Merit.hasValues)
        let inside = Array.append [| Array.zeroCreate frame.Widths.Length |] (Array.map fst good)

        match (if failed.Length > 1 then trySeparate inside (Array.map fst failed) else None) with
        | Some wall -> frame.Domain |> Polyhedron.withInequalities [| wall.Normal |] [| wall.Offset |]
        | None -> frame.Domain
