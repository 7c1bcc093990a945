namespace Dfo.Estimation

open MathNet.Numerics.Statistics
open Dfo
open Dfo.Numerics
open Dfo.Geometry

/// Finds random noise in the history of a problem that was not declared noisy. The values of a function come together
/// as its points do, and those of random noise do not.
[<RequireQualifiedAccess>]
module internal Randomness =

    /// So many evaluations in a row, about this share of a first step apart, show noise by themselves.
    let private twins, twinDistance = 4, 1e-12
    /// Otherwise so many in a row that lie close together are compared with as many further off.
    let private group: int = 8
    /// The near group lies within this share of a first step, and the far group so many times further.
    let private near, further = 3e-3, 30.0
    /// The near values of a smooth function scatter some 30 times less than the far ones. Noise keeps this share.
    let private kept: float = 0.3
    /// Less scatter than this share of an output's size, or of its change since the start, may be rounding.
    let private rounding: float = 1e-5

    let private outputs (evaluation: Evaluation) : float[] =
        Array.append evaluation.Objectives evaluation.Constraints

    /// About the standard deviation of an output, from the median gap between its sorted values. A jump widens only one
    /// gap, and rounding closes many.
    let private scatter (output: int) (evaluations: Evaluation[]) : float =
        let sorted = evaluations |> Array.map (fun one -> (outputs one).[output]) |> Array.sort
        let gaps = sorted |> Array.pairwise |> Array.map (fun (low, high) -> high - low)
        if Array.contains 0.0 gaps then 0.0 else 0.4 * float sorted.Length * Statistics.Median gaps

    /// The first output that looks random, by its index and about its standard deviation.
    let tryFind (problem: Problem) (history: Evaluation list) (best: Evaluation) : (int * float) option =
        let sound = history |> List.filter Draws.counts |> Array.ofList

        let steps =
            best.X
            |> Array.mapi (fun i value ->
                FirstSteps.ofRange (max 1.0 (abs value)) problem.LowerBounds[i] problem.UpperBounds[i] (abs value))

        let distance (a: Evaluation) (b: Evaluation) =
            Vec.normInfinity (Vec.divide (Vec.subtract a.X b.X) steps)

        let tryAbove (least: int -> float) (close: Evaluation[]) =
            let isRandom (output: int, deviation: float) =
                let value = (outputs best).[output]
                deviation > max (least output) (rounding * max (abs value) (abs ((outputs sound[0]).[output] - value)))

            List.init (outputs best).Length (fun output -> output, scatter output close)
            |> List.tryFind isRandom

        // So many evaluations in a row that lie closest together, if they lie within a limit.
        let tryTightest (count: int) (limit: float) =
            let moves = Array.pairwise sound |> Array.map (fun (a, b) -> distance a b)

            Seq.init (max 0 (sound.Length - count + 1)) (fun first ->
                Array.max (Array.sub moves first (count - 1)), first)
            |> Seq.fold min (infinity, 0)
            |> fun (reach, first) -> if reach <= limit then Some(reach, Array.sub sound first count) else None

        let againstFar (reach: float, close: Evaluation[]) =
            match sound |> Array.filter (fun one -> distance close[0] one > further * reach) with
            | far when far.Length < group -> None
            | far ->
                let nearest = far |> Array.sortBy (distance close[0]) |> Array.take group
                tryAbove (fun output -> kept * scatter output nearest) close

        tryTightest twins (1e3 * twinDistance)
        |> Option.bind (snd >> tryAbove (fun _ -> 0.0))
        |> Option.orElseWith (fun () -> tryTightest group near |> Option.bind againstFar)

    /// Evaluates all but the same point as a trial, and a few more if the values differ, so that `tryFind` can tell. A run
    /// whose descents are short, or are held up by the noise, leaves no such points by itself.
    let probe (setup: Setup) (steps: float[]) (trial: Trial) : Eval<unit> =
        let around (first: int) (count: int) =
            Array.init count (fun k ->
                Setup.snap (Vec.addScaled (float (first + k) * pown -1.0 k * twinDistance) steps trial.X) setup)
            |> Eval.evaluateAll

        let differs (twin: Trial) =
            Trial.hasValues twin
            && Array.exists2 (fun a b -> abs (a - b) > rounding * abs a) (Trial.outputs trial) (Trial.outputs twin)

        around 1 1
        |> Eval.bind (fun first -> if differs first[0] then Eval.map ignore (around 2 (twins - 1)) else Done())

    /// What the user is told.
    let warning (problem: Problem) (output: int, deviation: float) : string =
        let size = deviation.ToString("g1", System.Globalization.CultureInfo.InvariantCulture)

        $"{(Problem.outputNames problem).[output]} looks random: at nearly the same point it varies by about {size}, "
        + if problem.Senses.Length > 1 then
              "so the front may hold values that were good by chance; let the simulation return means"
          else
              "so the best value may be good by chance; declare the problem noisy"
