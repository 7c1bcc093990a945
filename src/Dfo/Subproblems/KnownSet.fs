namespace Dfo.Subproblems

open System
open Dfo.Numerics

/// The points of a polyhedron that satisfy cheap nonlinear constraints. A constraint that returns NaN is violated.
type KnownSet = {
    /// Bounds and linear rows. The functions are called only within the bounds.
    Linear: Polyhedron
    /// c(x) ≤ 0.
    AtMostZero: (float[] -> float)[]
    /// c(x) = 0.
    EqualToZero: (float[] -> float)[]
}

/// Differences the constraints of a known set, and pulls points back into it.
[<RequireQualifiedAccess>]
module KnownSet =

    /// √ε balances the two errors of a forward difference.
    let private differenceStep: float = 1.5e-8
    /// A row may be missed by this distance, relative to the point's size, and Newton's method aims as far inside.
    let private rounding: float = 1e-14
    /// Newton's method converges in a few steps once it is near; the rest are for getting there.
    let private iterationLimit: int = 30

    /// The polyhedron alone.
    let ofPolyhedron (region: Polyhedron) : KnownSet = { Linear = region; AtMostZero = [||]; EqualToZero = [||] }

    /// A one-sided difference, on a side that is within the bounds and where the function has a value.
    let private derivative
        (scale: float)
        (region: Polyhedron)
        (f: float[] -> float)
        (x: float[])
        (value: float)
        (i: int)
        : float =
        // Near 0 the size of x says nothing of the function's terms, so the step is not left to shrink with it.
        let step = max (differenceStep * max (abs x[i]) scale) (min differenceStep (0.01 * scale))
        let ahead, behind = min region.UpperBounds[i] (x[i] + step), max region.LowerBounds[i] (x[i] - step)

        let towards (coordinate: float) : float option =
            Some((f (Array.updateAt i coordinate x) - value) / (coordinate - x[i]))
            |> Option.filter Double.IsFinite

        let first, second = if ahead - x[i] >= 0.5 * (x[i] - behind) then ahead, behind else behind, ahead
        towards first |> Option.orElseWith (fun () -> towards second) |> Option.defaultValue 0.0

    /// The steps from x that satisfy the set to first order. The nonlinear rows come first, with −c(x) as offsets.
    /// `scale` is the length of the steps of interest.
    let internal linearize (scale: float) (x: float[]) (set: KnownSet) : Polyhedron =
        let rowOf (f: float[] -> float) : Hyperplane =
            let value = f (Array.copy x)
            { Normal = Array.init x.Length (derivative scale set.Linear f x value); Offset = -value }

        let region = Polyhedron.shift x set.Linear

        {
            region with
                EqualityRows = Array.append (Array.map rowOf set.EqualToZero) region.EqualityRows
                InequalityRows = Array.append (Array.map rowOf set.AtMostZero) region.InequalityRows
        }

    /// Whether the step 0 satisfies the first `exact` inequalities, and comes within `distance` of every other row.
    let private holdsAtZero (exact: int) (distance: float) (steps: Polyhedron) : bool =
        let allowed (row: Hyperplane) : float = distance * Vec.norm row.Normal

        steps.EqualityRows |> Array.forall (fun row -> abs row.Offset <= allowed row)
        && steps.InequalityRows
           |> Array.indexed
           |> Array.forall (fun (j, row) -> row.Offset >= (if j < exact then 0.0 else -(allowed row)))

    /// The shortest step that satisfies the rows, if possible with the first `curved` ones to spare a margin.
    let private tryCorrection (curved: int) (margin: float) (steps: Polyhedron) : float[] option =
        let tighten (j: int) (row: Hyperplane) : Hyperplane =
            if j < curved then { row with Offset = row.Offset - margin * Vec.norm row.Normal } else row

        [ { steps with InequalityRows = Array.mapi tighten steps.InequalityRows }; steps ]
        |> List.tryPick (fun rows ->
            DualActiveSet.nearestPoint rows (Array.zeroCreate rows.LowerBounds.Length) |> QpOutcome.tryPoint)

    /// Newton's method for the rows that `linearizeAt` gives. The point comes with its rows.
    let internal tryRestoreWith
        (linearizeAt: float[] -> Polyhedron)
        (curved: int)
        (scale: float)
        (bounds: Polyhedron)
        (start: float[])
        : (float[] * Polyhedron) option =
        let rec iterate (count: int) (x: float[]) : (float[] * Polyhedron) option =
            let steps = linearizeAt x

            // Both grow, since a function's own rounding is unknown and may be far larger.
            let distance = rounding * (scale + Vec.norm x) * Math.ScaleB(1.0, min count 16)

            if holdsAtZero curved distance steps then
                Some(x, steps)
            elif count = iterationLimit then
                None
            else
                tryCorrection curved distance steps
                |> Option.bind (fun step -> iterate (count + 1) (Polyhedron.clamp (Vec.add x step) bounds))

        iterate 0 (Polyhedron.clamp start bounds)

    /// A point of the set near x, x itself if it is in it, by Newton's method. Its nonlinear inequalities and bounds
    /// hold exactly, the other rows up to rounding. `scale` is the length of the steps of interest.
    let tryRestore (scale: float) (x: float[]) (set: KnownSet) : float[] option =
        if Vec.isFinite x && Polyhedron.isWellFormed set.Linear then
            tryRestoreWith (fun point -> linearize scale point set) set.AtMostZero.Length scale set.Linear x
            |> Option.map fst
        else
            None
