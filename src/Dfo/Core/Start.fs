namespace Dfo

open Dfo.Numerics

/// The first stage of every method.
[<RequireQualifiedAccess>]
module Start =

    /// Rounds of rescue for each variable. Rejected points cost nothing, so they may be many.
    let private roundsPerVariable: int = 200

    /// A random point around a centre. Its distance swings between near and far, ever more widely up to the box,
    /// because a failure may be a single point or most of the box.
    let private probe (setup: Setup) (centre: float[]) (round: int) (rng: Rng) : float[] * Rng =
        let offsets, rng = Rng.array (Setup.dimension setup) Rng.normal rng
        let swing, rng = Rng.uniform rng
        let scales = Setup.scales setup
        let room = Vec.divide (Vec.subtract setup.Upper setup.Lower) scales |> Array.max |> System.Math.Log2
        let octaves = List.min [ 24.0; max 2.0 room; float round / 2.0 ]
        let step = Vec.multiply offsets scales |> Vec.scale (2.0 ** (octaves * (1.3 * swing - 0.3)))
        let fallbacks, rng = Rng.array step.Length Rng.uniform rng

        // A step past a bound lands inside the box, not on its boundary, where simulations fail most.
        let coordinate i start =
            let value = start + step[i]
            let bound = max setup.Lower[i] (min setup.Upper[i] value)
            let reach = if bound = start then max setup.Lower[i] (min setup.Upper[i] (start - step[i])) else bound
            if bound = value then value else start + fallbacks[i] * (reach - start)

        Setup.snap (Array.mapi coordinate centre) setup, rng

    /// Evaluates the starts and, until some trial is acceptable, random points around the least bad.
    /// Returns all trials, newest first, with the earlier ones of the setup last. It gives up in the end,
    /// so none may be acceptable.
    let evaluateUntil (isAcceptable: Trial -> bool) (setup: Setup) : Eval<Trial list> =
        let rec rescue round rng (leastBad: Trial) trials =
            eval {
                let points, rng = Rng.array setup.Width (probe setup leastBad.X round) rng
                let! fresh = Eval.evaluateAll points
                let trials = List.ofArray (Array.rev fresh) @ trials

                if Array.exists isAcceptable fresh || round >= roundsPerVariable * (Setup.dimension setup + 1) then
                    return trials
                else
                    return! rescue (round + 1) rng (Trial.best [ leastBad; yield! fresh ]) trials
            }

        eval {
            let! starts = Eval.evaluateAll (Array.ofList setup.Starts)
            let trials = List.ofArray (Array.rev starts) @ setup.Earlier

            if List.exists isAcceptable trials then
                return trials
            else
                return! rescue 0 (Rng.ofSeed setup.Seed) (Trial.best starts) trials
        }

    /// `evaluateUntil` a trial has values that a method can work from.
    let evaluate (setup: Setup) : Eval<Trial list> = evaluateUntil Trial.hasValues setup
