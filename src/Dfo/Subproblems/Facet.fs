namespace Dfo.Subproblems

open Dfo.Numerics

/// A bound or row as the active-set methods see it: outwardᵀx ≤ Level (or =), with an outward normal of length 1.
/// Length is what the row was divided by. A bound stores no normal.
type internal Facet = { Name: RowName; Outward: float[]; Level: float; Length: float }

[<RequireQualifiedAccess>]
module internal Facet =

    let private ofRow (name: RowName) (row: Hyperplane) : Facet =
        let norm = Vec.norm row.Normal
        let length = if norm > 0.0 then norm else 1.0
        { Name = name; Outward = Vec.normalize row.Normal; Level = row.Offset / length; Length = length }

    let private ofBound (name: RowName) (level: float) : Facet = {
        Name = name
        Outward = [||]
        Level = level
        Length = 1.0
    }

    /// Equalities, bounds, then inequalities; none that is infinitely far.
    let allOf (region: Polyhedron) : Facet[] =
        let facets = ResizeArray()

        for i in 0 .. region.EqualityRows.Length - 1 do
            facets.Add(ofRow (RowName.Equality i) region.EqualityRows[i])

        for i in 0 .. region.LowerBounds.Length - 1 do
            if region.LowerBounds[i] > -infinity then
                facets.Add(ofBound (RowName.LowerBound i) -region.LowerBounds[i])

            if region.UpperBounds[i] < infinity then
                facets.Add(ofBound (RowName.UpperBound i) region.UpperBounds[i])

        for i in 0 .. region.InequalityRows.Length - 1 do
            if region.InequalityRows[i].Offset < infinity then
                facets.Add(ofRow (RowName.Inequality i) region.InequalityRows[i])

        facets.ToArray()

    let isEquality (facet: Facet) : bool = facet.Name.IsEquality

    let isBound (facet: Facet) : bool =
        facet.Name.IsLowerBound || facet.Name.IsUpperBound

    /// outwardᵀv.
    let along (v: float[]) (facet: Facet) : float =
        match facet.Name with
        | RowName.LowerBound i -> -v[i]
        | RowName.UpperBound i -> v[i]
        | RowName.Equality _
        | RowName.Inequality _ -> Vec.dot facet.Outward v

    /// The distance from x to the facet, negative beyond it.
    let slack (x: float[]) (facet: Facet) : float = facet.Level - along x facet

    /// Puts x exactly on the facet, if that is a bound of the region.
    let snapInPlace (region: Polyhedron) (x: float[]) (facet: Facet) : unit =
        match facet.Name with
        | RowName.LowerBound i -> x[i] <- region.LowerBounds[i]
        | RowName.UpperBound i -> x[i] <- region.UpperBounds[i]
        | RowName.Equality _
        | RowName.Inequality _ -> ()
