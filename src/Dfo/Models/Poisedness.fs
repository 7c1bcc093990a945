namespace Dfo.Models

open Dfo.Numerics

/// A sample set after its geometry was improved.
type Sample = {
    /// The indices of the given steps that stay, in ascending order.
    Kept: int[]
    /// The steps that have yet to be evaluated.
    Added: float[][]
}

/// The geometry of sample sets (Lakhmiri 3.2). Points are steps from a centre, the first of them is always kept,
/// and the `Peak` stands for the region, for example `Peak.byEigenvector radius`.
[<RequireQualifiedAccess>]
module Poisedness =

    let private peakOf (peak: Peak) (polynomial: Quadratic) : float[] * float =
        let step = peak polynomial
        step, abs (Quadratic.valueAt step polynomial)

    /// Λ of definition 3.2.3: the largest absolute value of a Lagrange polynomial in the region. It is infinite if
    /// the points determine fewer coefficients than they could, or no gradient.
    let constant (degree: Degree) (peak: Peak) (steps: float[][]) : float =
        let fit = Fit.create { Fit.defaults with Degree = degree } steps

        if Fit.spansSpace fit && Fit.rank fit = min steps.Length (Degree.size steps[0].Length degree) then
            Fit.lagrange fit |> Array.map (peakOf peak >> snd) |> Array.max
        else
            infinity

    /// The natural basis at a step, in units of the radius.
    let private basisAt (radius: float) (entries: (int * int)[]) (step: float[]) : float[] =
        let s = Vec.scale (1.0 / radius) step

        Array.concat [
            [| 1.0 |]
            s
            entries |> Array.map (fun (i, j) -> if i = j then 0.5 * s[i] * s[i] else s[i] * s[j])
        ]

    let private polynomialOf (radius: float) (entries: (int * int)[]) (coefficients: float[]) : Quadratic =
        let n = coefficients.Length - entries.Length - 1
        let hessian = Mat.zeros n n

        entries
        |> Array.iteri (fun k (i, j) ->
            hessian[i][j] <- coefficients[n + 1 + k] / radius / radius
            hessian[j][i] <- hessian[i][j])

        {
            Constant = coefficients[0]
            Gradient = Vec.scale (1.0 / radius) coefficients[1..n]
            Hessian = hessian
        }

    /// Completes a set to `Degree.size` poised points by Gaussian elimination (Lakhmiri's "algorithm 6.2", with (3.1)
    /// and (3.2)). Each pivot polynomial takes the given step where it is largest, if that value reaches the threshold
    /// in units of the radius, and else its peak. A region too thin for a pivot leaves the set smaller.
    let complete (degree: Degree) (threshold: float) (radius: float) (peak: Peak) (steps: float[][]) : Sample =
        let entries = Degree.entries steps[0].Length degree
        let rows = steps |> Array.map (basisAt radius entries)
        let pivots = Mat.identity rows[0].Length
        let unused, kept, added = ResizeArray [ 1 .. steps.Length - 1 ], ResizeArray [ 0 ], ResizeArray()

        let eliminate (i: int) (row: float[]) : unit =
            let value = Vec.dot pivots[i] row

            for j in i + 1 .. pivots.Length - 1 do
                Vec.addScaledInPlace (-(Vec.dot pivots[j] row) / value) pivots[i] pivots[j]

        eliminate 0 rows[0]

        for i in 1 .. pivots.Length - 1 do
            let height (k: int) : float = abs (Vec.dot pivots[i] rows[k])

            match (if unused.Count > 0 then Some(Seq.maxBy height unused) else None) with
            | Some k when height k >= threshold && height k > 0.0 ->
                unused.Remove k |> ignore
                kept.Add k
                eliminate i rows[k]
            | _ ->
                let step, value = peakOf peak (polynomialOf radius entries pivots[i])

                if value > Fit.defaults.RankTolerance then
                    added.Add step
                    eliminate i (basisAt radius entries step)

        { Kept = Array.sort (kept.ToArray()); Added = added.ToArray() }

    let rec private exchange (degree: Degree) (bound: float) (peak: Peak) (left: int) (steps: float[][]) : float[][] =
        let polynomials = Fit.create { Fit.defaults with Degree = degree } steps |> Fit.lagrange
        let peaks = [ for k in 1 .. steps.Length - 1 -> k, peakOf peak polynomials[k] ]

        match peaks |> List.sortByDescending (snd >> snd) with
        | (k, (step, height)) :: _ when height > bound && left > 0 ->
            exchange degree bound peak (left - 1) (Array.updateAt k step steps)
        | _ -> steps

    /// Moves one point at a time to the peak of its Lagrange polynomial, the highest first, until none but the first
    /// point's exceeds `bound` > 1. Each move multiplies the volume of the set by that height (definition 3.2.3).
    /// The set must be poised, as `complete` leaves it; it may have any size from n + 1 to `Degree.size`.
    let improve (degree: Degree) (bound: float) (peak: Peak) (steps: float[][]) : Sample =
        let final = exchange degree bound peak (4 * steps.Length) steps
        let kept, moved = Array.init steps.Length id |> Array.partition (fun k -> final[k] = steps[k])
        { Kept = kept; Added = moved |> Array.map (fun k -> final[k]) }

    /// A step as it counts for the geometry of the unit ball: most at length 1, since a short one shows little and a
    /// long one shows another place.
    let internal discounted (step: float[]) : float[] =
        Vec.scale (1.0 / max 1.0 (Vec.dot step step)) step

    /// So many unit directions, first those along which the `discounted` steps show least. Beyond n directions come
    /// their opposites, and then the diagonals between them, up to the n(n + 3)/2 that a quadratic can use.
    let neglected (count: int) (dimension: int) (steps: float[][]) : float[][] =
        let weighed = Array.map discounted steps
        let columns = Mat.transpose dimension (Array.filter Vec.isFinite weighed)
        let crowd = Array.map Array.sum columns

        let axes =
            (SymmetricEigen.decompose (Mat.multiplyTransposed columns columns)).Eigenvectors
            |> Array.map (fun axis -> if Vec.dot axis crowd > 0.0 then Vec.scale -1.0 axis else axis)

        seq {
            yield! axes
            yield! Mat.scale -1.0 axes

            for i in 1 .. dimension - 1 do
                for j in 0 .. i - 1 -> Vec.normalize (Vec.add axes[i] axes[j])
        }
        |> Seq.truncate count
        |> Array.ofSeq
