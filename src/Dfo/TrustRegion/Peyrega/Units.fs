namespace Dfo.TrustRegion.Peyrega

open System
open Dfo
open Dfo.Numerics

/// Dynamic scaling.
[<RequireQualifiedAccess>]
module Units =

    /// Adapts.
    let adapt (state: State) : State =
        match state.Moves with
        | move :: _ when move.Reached.IsSome ->
            let n = state.Units.Length

            let moved =
                [ Side.Feasible; Side.Infeasible ]
                |> List.exists (fun side ->
                    State.incumbent side state |> Option.exists (fun t -> t.X = move.Reached.Value.X))

            let logs = Array.zeroCreate n
            let kb = 0.1

            if kb > 0.0 then
                let relevant =
                    move.Models
                    |> Array.indexed
                    |> Array.filter (fun (k, m) ->
                        Surrogates.variation m > 0.0 && (k = 0 || m.Constant + Surrogates.variation m > 0.0))
                    |> Array.map snd

                let eps = 0.01
                let radius = (State.region move.Side state).Radius

                let nu =
                    Array.init n (fun i ->
                        relevant
                        |> Array.sumBy (fun m ->
                            ((if 1.0 > 0.0 then abs (m.Hessian[i][i]) else Vec.norm m.Hessian[i])
                             + eps * min 1.0 radius * abs m.Gradient[i])
                            / Surrogates.variation m))

                let top = Array.max nu

                if top > 0.0 && top < infinity then
                    let l = nu |> Array.map (fun v -> log (max (v / top) 1e-8))
                    let dead = log (3.0)
                    let mean = Array.average l

                    for i in 0 .. n - 1 do
                        let e = mean - l[i]
                        logs[i] <- Math.Clamp(kb * float (sign e) * max 0.0 (abs e - dead), -0.3, 0.3)

            let kc = 0.2

            if kc > 0.0 && moved && Vec.norm move.Step > 0.8 then
                for i in 0 .. n - 1 do
                    logs[i] <- logs[i] + kc * (move.Step[i] * move.Step[i] - 1.0 / float n)

            let x = move.Frame.Centre.X

            let units =
                state.Units
                |> Array.mapi (fun i u ->
                    let ka = 0.0

                    let u =
                        if logs[i] > 0.0 && move.Frame.Widths[i] >= state.Setup.Upper[i] - state.Setup.Lower[i] then
                            u
                        else
                            u * exp logs[i]

                    if ka > 0.0 && moved then
                        let grow = abs move.Reached.Value.X[i] / abs x[i]

                        if grow > 1.0 then
                            max
                                u
                                (min
                                    (ka * abs x[i] * grow)
                                    (min (u * grow) (0.3 * (state.Setup.Upper[i] - state.Setup.Lower[i]))))
                        else
                            u
                    else
                        u)

            { state with Units = units }
        | _ -> state
