namespace Dfo.Strategies

open Dfo.Numerics
open Dfo.Subproblems

/// Chooses the basic variables of the BN converter (Peyrega, 4.5.2). A solver can land exactly on the bound of a
/// nonbasic variable, so the basic ones should be those that stay clear of their bounds.
[<RequireQualifiedAccess>]
module internal Basis =

    /// A column is passed over if it adds less than this share of what the best one would: the thesis saw every
    /// run fail where the condition number exceeded 1000.
    let private pivot: float = 0.03

    /// The distance from variable i to its nearest bound.
    let gap (region: Polyhedron) (x: float[]) (i: int) : float =
        min (x[i] - region.LowerBounds[i]) (region.UpperBounds[i] - x[i])

    /// How clear of its bounds each variable is: a share of the range, at most ½, between two bounds, and more than
    /// that with one bound, unless it is on it.
    let clearances (sizes: float[]) (region: Polyhedron) (x: float[]) : float[] =
        Array.init x.Length (fun i ->
            let range, gap = region.UpperBounds[i] - region.LowerBounds[i], gap region x i

            if gap <= Region.rounding * sizes[i] then 0.0
            elif range < infinity then gap / range
            else 1.0 + gap / sizes[i])

    /// B′: the first candidates whose columns are safely independent.
    let private firstIndependent (columns: float[][]) (candidates: int list) : int list =
        let take (chosen: int list, span: float[][]) (_: int) : int list * float[][] =
            let rests =
                candidates
                |> List.except chosen
                |> List.map (fun i -> i, GramSchmidt.remainder (ResizeArray span) columns[i])

            let largest = rests |> List.map (snd >> Vec.norm) |> List.max
            let next, rest = rests |> List.find (fun (_, rest) -> Vec.norm rest >= pivot * largest)
            next :: chosen, Array.append span [| Vec.normalize rest |]

        Seq.fold take ([], [||]) (seq { 1 .. columns[0].Length }) |> fst

    let private condition (columns: float[][]) (basic: int list) : float =
        let singular = (Mat.toMathNet [| for i in basic -> columns[i] |]).Svd(false).S
        if singular.Minimum() > 0.0 then singular.Maximum() / singular.Minimum() else infinity

    /// One basic variable for each row, from candidates in order of preference. The first one left over takes the
    /// place of another if that lowers the condition number.
    let choose (candidates: int list) (rows: float[][]) : int[] =
        let columns = Array.transpose rows
        let first = firstIndependent columns candidates

        match List.except first candidates with
        | [] -> first
        | next :: _ ->
            first :: List.mapi (fun k _ -> List.updateAt k next first) first |> List.minBy (condition columns)
        |> List.sort
        |> Array.ofList
