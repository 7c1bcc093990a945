namespace Dfo

open Dfo.Numerics

/// The region in which a solver places its next points.
[<RequireQualifiedAccess>]
type Shape =
    /// A box: the frame of a direct search, or a trust region in the ∞-norm.
    | Frame of centre: float[] * halfWidths: float[]
    /// A trust region: a ball, stretched along the axes by the variables' scales.
    | Ball of centre: float[] * radii: float[]
    /// The vertices of a simplex method such as Nelder-Mead, one point each.
    | Simplex of vertices: float[][]

/// Measures shapes.
[<RequireQualifiedAccess>]
module Shape =

    /// The largest extent from the centre or first vertex along any axis: the solver's step size.
    let size (shape: Shape) : float =
        match shape with
        | Shape.Frame(_, extents)
        | Shape.Ball(_, extents) -> Vec.normInfinity extents
        | Shape.Simplex vertices ->
            vertices
            |> Array.map (fun vertex -> Vec.normInfinity (Vec.subtract vertex vertices[0]))
            |> Array.max

    /// Its centre, or its first vertex.
    let internal centre (shape: Shape) : float[] =
        match shape with
        | Shape.Frame(centre, _)
        | Shape.Ball(centre, _) -> centre
        | Shape.Simplex vertices -> vertices[0]

    /// The shape in other variables. `extents` takes the norm that combines the reaches along the old axes.
    let internal map (point: float[] -> float[]) (extents: (float[] -> float) -> float[] -> float[]) : Shape -> Shape =
        function
        | Shape.Frame(centre, halfWidths) -> Shape.Frame(point centre, extents (Array.sumBy abs) halfWidths)
        | Shape.Ball(centre, radii) -> Shape.Ball(point centre, extents Vec.norm radii)
        | Shape.Simplex vertices -> Shape.Simplex(Array.map point vertices)
