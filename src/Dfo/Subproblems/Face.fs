namespace Dfo.Subproblems

open Dfo.Numerics

/// The facets that a step keeps to, and the projection along them. Bounds are a mask, so that alone they cost O(n);
/// the other rows are an orthonormal basis in the free variables.
[<Sealed>]
type internal Face(facets: Facet[], dimension: int) =
    /// A vector that keeps less than this of its length when projected is rounding noise.
    let noise = 1e-13

    let held = Array.map Facet.isEquality facets
    let free = Array.create dimension 1.0
    let basis = ResizeArray<float[]>()

    let projectInto (v: float[]) (target: float[]) : float[] =
        Vec.multiplyInto free v target |> ignore

        if basis.Count > 0 then
            let before = Vec.norm target

            GramSchmidt.removeInPlace basis target

            if Vec.norm target <= noise * before then
                Array.fill target 0 dimension 0.0

        target

    let project (v: float[]) : float[] =
        projectInto v (Array.zeroCreate dimension)

    let extend (facet: Facet) : unit =
        match facet.Name with
        | RowName.LowerBound i
        | RowName.UpperBound i -> free[i] <- 0.0
        | RowName.Equality _
        | RowName.Inequality _ ->
            let remainder = project facet.Outward

            if Vec.norm remainder > noise then
                basis.Add(Vec.normalize remainder)

    let rebuild () : unit =
        basis.Clear()
        Array.fill free 0 dimension 1.0

        for bounds in [ true; false ] do
            for index in 0 .. facets.Length - 1 do
                if held[index] && Facet.isBound facets[index] = bounds then
                    extend facets[index]

    do
        if Array.contains true held then
            rebuild ()

    member _.Facets: Facet[] = facets
    member _.Holds(index: int) : bool = held[index]

    /// The part of v along all held facets.
    member _.Project(v: float[]) : float[] = project v

    /// The same, written to the target, which is returned. It may be v.
    member _.ProjectInto(v: float[], target: float[]) : float[] = projectInto v target

    member _.Hold(index: int) : unit =
        held[index] <- true
        if Facet.isBound facets[index] && basis.Count > 0 then rebuild () else extend facets[index]

    /// Holds just those facets at x that steepest descent presses on, and tells whether it let go of any.
    member _.Choose(x: float[], gradient: float[]) : bool =
        let reach = noise * Vec.norm x
        let indices = Array.init facets.Length id |> Array.filter (fun k -> held[k] || Facet.slack x facets[k] <= reach)

        if indices.Length = 0 then
            false
        else
            let wanted = Cone.pressed (Array.map (Array.get facets) indices) (Vec.scale -1.0 (Vec.normalize gradient))
            let released = Array.exists2 (fun index hold -> held[index] && not hold) indices wanted
            Array.iter2 (Array.set held) indices wanted
            rebuild ()
            released
