namespace Dfo.Samples

open Dfo.Numerics
open Dfo.Subproblems

/// The pattern of an initial sample around 0: Powell's (Lakhmiri, (4.2) and (4.3)), along arms that are turned and
/// shortened to fit the known constraints. A linear image of a poised pattern is poised, so a corner does no harm.
[<RequireQualifiedAccess>]
module internal Stencil =

    /// n independent steps: each goes as far as it can across the span of those before, or else out of the region.
    let private arms (radius: float) (known: KnownSet) : float[][] =
        let across = Mat.identity known.Linear.LowerBounds.Length

        match Array.choose (Ball.tryWhole known radius) across with
        | axes when axes.Length = across.Length -> axes
        | _ ->
            Array.init across.Length (fun _ ->
                let direction = across |> Array.maxBy Vec.norm |> Vec.normalize
                let arm = Ball.tryFarthest known radius direction |> Option.defaultValue (Vec.scale radius direction)
                Mat.addOuterInPlace -1.0 (Vec.normalize (Mat.apply across arm)) across
                arm)

    /// The first admissible multiple of a step; the first of all if there is none.
    let private firstAdmitted (factors: float list) (known: KnownSet) (step: float[]) : float[] =
        let admitted = factors |> List.tryFind (fun factor -> Ball.admits (Vec.scale factor step) known)
        Vec.scale (defaultArg admitted factors.Head) step

    /// (n + 1)(n + 2)/2 points, lazily: 0, the arms, a second point on each arm's line, and then sums of two arms.
    /// In a convex region with an interior all are admissible.
    let points (radius: float) (known: KnownSet) : float[] seq =
        let arms = arms radius known

        seq {
            yield Array.zeroCreate arms.Length
            yield! arms
            yield! arms |> Seq.map (firstAdmitted [ -1.0; -0.5; 2.0; 0.5 ] known)

            for offset in 1 .. arms.Length - 1 do
                for i in offset .. arms.Length - 1 do
                    yield Vec.add arms[i] arms[i - offset] |> firstAdmitted [ 1.0; 0.5; 0.25; -1.0 ] known
        }
