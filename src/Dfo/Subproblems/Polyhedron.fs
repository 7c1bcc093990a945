namespace Dfo.Subproblems

open System
open Dfo
open Dfo.Numerics

/// A row of a polyhedron: Normalᵀx = Offset, or ≤ Offset.
type Hyperplane = {
    /// One coefficient for each variable. For an inequality it points out of the polyhedron.
    Normal: float[]
    /// The right-hand side: the value of Normalᵀx on the plane.
    Offset: float
}

/// The points within the bounds, which may be infinite or equal, that satisfy all the rows.
type Polyhedron = {
    /// The least value of each variable; −∞ for no bound.
    LowerBounds: float[]
    /// The greatest value of each variable; +∞ for no bound.
    UpperBounds: float[]
    /// The constraints Normalᵀx = Offset.
    EqualityRows: Hyperplane[]
    /// The constraints Normalᵀx ≤ Offset.
    InequalityRows: Hyperplane[]
}

/// Names one constraint of a polyhedron by its index.
[<RequireQualifiedAccess>]
type RowName =
    /// The lower bound of the variable at this index, from 0.
    | LowerBound of variable: int
    /// The upper bound of the variable at this index, from 0.
    | UpperBound of variable: int
    /// The row at this index of `EqualityRows`, from 0.
    | Equality of row: int
    /// The row at this index of `InequalityRows`, from 0.
    | Inequality of row: int

/// Builds and measures polyhedra. `DualActiveSet.nearestPoint` projects on one.
[<RequireQualifiedAccess>]
module Polyhedron =

    /// The rounding error of a scalar product, relative to its terms.
    let private rounding: float = 2e-15

    /// lower ≤ x ≤ upper.
    let box (lower: float[]) (upper: float[]) : Polyhedron = {
        LowerBounds = lower
        UpperBounds = upper
        EqualityRows = [||]
        InequalityRows = [||]
    }

    /// The whole space.
    let whole (dimension: int) : Polyhedron =
        box (Array.create dimension -infinity) (Array.create dimension infinity)

    /// Whether it has no row and no finite bound.
    let internal isWhole (region: Polyhedron) : bool =
        let rec isOpenFrom i =
            i = region.LowerBounds.Length
            || region.LowerBounds[i] = -infinity && region.UpperBounds[i] = infinity && isOpenFrom (i + 1)

        region.EqualityRows.Length + region.InequalityRows.Length = 0 && isOpenFrom 0

    let private rowsOf (normals: float[][]) (offsets: float[]) : Hyperplane[] =
        Array.map2 (fun normal offset -> { Normal = normal; Offset = offset }) normals offsets

    /// Adds A x = b.
    let withEqualities (normals: float[][]) (offsets: float[]) (region: Polyhedron) : Polyhedron = {
        region with
            EqualityRows = Array.append region.EqualityRows (rowsOf normals offsets)
    }

    /// Adds A x ≤ b.
    let withInequalities (normals: float[][]) (offsets: float[]) (region: Polyhedron) : Polyhedron = {
        region with
            InequalityRows = Array.append region.InequalityRows (rowsOf normals offsets)
    }

    /// The part within lower ≤ x ≤ upper.
    let within (lower: float[]) (upper: float[]) (region: Polyhedron) : Polyhedron = {
        region with
            LowerBounds = Array.map2 max lower region.LowerBounds
            UpperBounds = Array.map2 min upper region.UpperBounds
    }

    /// The steps s with origin + s in the polyhedron. A row that the origin meets up to rounding gets the offset 0,
    /// so that rounding cannot make redundant rows contradict each other.
    let shift (origin: float[]) (region: Polyhedron) : Polyhedron =
        let shiftRow (row: Hyperplane) : Hyperplane =
            let slack = row.Offset - Vec.dot row.Normal origin
            let terms = Vec.sumOfTerms 0.0 row.Normal origin
            { row with Offset = if abs slack <= rounding * terms then 0.0 else slack }

        if isWhole region then
            region
        else
            {
                LowerBounds = Vec.subtract region.LowerBounds origin
                UpperBounds = Vec.subtract region.UpperBounds origin
                EqualityRows = Array.map shiftRow region.EqualityRows
                InequalityRows = Array.map shiftRow region.InequalityRows
            }

    /// The bounds and linear rows of a setup.
    let internal ofSetup (setup: Setup) : Polyhedron =
        let planes = Array.map (fun (row: LinearRow) -> { Normal = row.Coefficients; Offset = row.Bound })

        {
            box setup.Lower setup.Upper with
                EqualityRows = planes setup.LinearEqualities
                InequalityRows = planes setup.LinearInequalities
        }

    /// Changes every row.
    let internal mapRows (change: Hyperplane -> Hyperplane) (region: Polyhedron) : Polyhedron = {
        region with
            EqualityRows = Array.map change region.EqualityRows
            InequalityRows = Array.map change region.InequalityRows
    }

    /// The region of x / units.
    let internal inUnits (units: float[]) (region: Polyhedron) : Polyhedron = {
        mapRows (fun row -> { row with Normal = Vec.multiply row.Normal units }) region with
            LowerBounds = Vec.divide region.LowerBounds units
            UpperBounds = Vec.divide region.UpperBounds units
    }

    /// The finite bounds of a variable as inequalities, the lower first. `normal` is the row that gives the variable.
    let internal boundRows (normal: float[]) (variable: int) (region: Polyhedron) : Hyperplane list = [
        if region.LowerBounds[variable] > -infinity then
            { Normal = Vec.scale -1.0 normal; Offset = -region.LowerBounds[variable] }

        if region.UpperBounds[variable] < infinity then
            { Normal = normal; Offset = region.UpperBounds[variable] }
    ]

    /// A value within two bounds: exactly on one that it is within a margin of, or beyond.
    let internal snapToBounds (lower: float) (upper: float) (margin: float) (value: float) : float =
        if value <= lower + margin then lower
        elif value >= upper - margin then upper
        else value

    /// The nearest point within the bounds alone.
    let clamp (x: float[]) (region: Polyhedron) : float[] =
        Vec.clamp region.LowerBounds region.UpperBounds x

    /// The largest violation at x, each row in its own units; 0 inside.
    let violation (x: float[]) (region: Polyhedron) : float =
        let mutable largest = 0.0

        for i in 0 .. x.Length - 1 do
            largest <- max largest (max (region.LowerBounds[i] - x[i]) (x[i] - region.UpperBounds[i]))

        for row in region.EqualityRows do
            largest <- max largest (abs (Vec.dot row.Normal x - row.Offset))

        for row in region.InequalityRows do
            largest <- max largest (Vec.dot row.Normal x - row.Offset)

        largest

    /// Whether every number is finite, but for bounds and inequalities that an infinity switches off.
    let internal isWellFormed (region: Polyhedron) : bool =
        Array.forall (fun bound -> bound < infinity) region.LowerBounds
        && Array.forall (fun bound -> bound > -infinity) region.UpperBounds
        && Array.forall (fun row -> Vec.isFinite row.Normal && Double.IsFinite row.Offset) region.EqualityRows
        && Array.forall (fun row -> Vec.isFinite row.Normal && row.Offset > -infinity) region.InequalityRows
