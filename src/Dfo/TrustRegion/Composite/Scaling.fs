namespace Dfo.TrustRegion.Composite

open System
open Dfo
open Dfo.Numerics

/// The sizes of the two terms of a parabola, over one step.
type private Effect = { Slope: float; Bend: float }

/// The first step along each variable: a guess from the start and the bounds, revised by what the first sample shows.
[<RequireQualifiedAccess>]
module internal Scaling =

    /// The first step as a share of a variable's size.
    [<Literal>]
    let private FirstStep: float = 0.3

    /// A variable is faint when it moves no output by this share of what another variable does.
    [<Literal>]
    let private Faint: float = 0.01

    /// Effects that differ by this factor show a wrong unit. The trust region's shape learns lesser ones.
    [<Literal>]
    let private Gross: float = 1e5

    /// One revision changes a step by at most this factor, since a parabola says little of so different a length.
    [<Literal>]
    let private Boldest: float = 1e4

    /// A variable's size lies between its magnitude and its range. A bound such as 1e20 is the user's way to write "none".
    let private stepsFor (magnitudes: float[]) (setup: Setup) : float[] =
        magnitudes
        |> Array.mapi (fun i magnitude ->
            let range = setup.Upper[i] - setup.Lower[i]
            let size = if range < 1e7 * magnitude then sqrt magnitude * sqrt range else magnitude
            max Double.Epsilon (min (FirstStep * size) (range / 3.0)))

    /// The first step along each variable from a point: the user's, or a guess from the point and the bounds.
    let guess (x: float[]) (setup: Setup) : float[] =
        match setup.Scales with
        | Some stated ->
            stated
            |> Array.mapi (fun i scale -> max Double.Epsilon (min scale ((setup.Upper[i] - setup.Lower[i]) / 3.0)))
        | None -> stepsFor (x |> Array.map (fun value -> if value = 0.0 then 1.0 else abs value)) setup

    /// A start such as 1e-4 may stand for zero and not for its variable's size. Then a step along it shows no effect,
    /// and the variable gets a longer one, up to that of a variable of size 1.
    let widenFaint (probes: Trial[]) (centre: Trial) (setup: Setup) (scales: float[]) : float[] =
        let widest = stepsFor (centre.X |> Array.map (abs >> max 1.0)) setup
        // Beside a penalty every variable would look faint.
        let usable = Array.filter (Classification.canModel Traits.usual centre.Objective) probes

        let change trial =
            Vec.subtract (State.outputs trial) (State.outputs centre) |> Array.map abs

        let largest = usable |> Array.map change |> Array.transpose |> Array.map Array.max

        let effect trial =
            Array.map2 (fun own most -> if most > 0.0 then own / most else 0.0) (change trial) largest
            |> Array.max

        scales
        |> Array.mapi (fun i scale ->
            match usable |> Array.filter (fun trial -> trial.X[i] <> centre.X[i]) |> Array.map effect with
            | [| faint |] when faint < Faint && widest[i] > 3.0 * scale -> min widest[i] (scale * FirstStep / faint)
            | _ -> scale)

    /// What a step along a variable does to each output, if two trials differ from the centre in that variable alone.
    let private tryEffects (centre: Trial) (i: int) (scale: float) (along: Trial[]) : Effect[] option =
        let offset (trial: Trial) = (trial.X[i] - centre.X[i]) / scale

        let secants trial =
            Vec.subtract (State.outputs trial) (State.outputs centre) |> Vec.scale (1.0 / offset trial)

        let effect first second =
            let bend = (first - second) / (offset along[0] - offset along[1])
            { Slope = abs (first - bend * offset along[0]); Bend = abs bend }

        if along.Length < 2 then None else Some(Array.map2 effect (secants along[0]) (secants along[1]))

    let private total (effect: Effect) : float = effect.Slope + effect.Bend

    /// A step is far too long where its bend dwarfs its slope and an output's ordinary size.
    let private shortening (ordinary: float[]) (effects: Effect[]) : float =
        let factor size effect =
            if size > 0.0 && effect.Bend > max (Gross * size) (sqrt Gross * effect.Slope) then
                max (sqrt (size / effect.Bend)) (effect.Slope / effect.Bend)
            else
                1.0

        Array.map2 factor ordinary effects |> Array.min |> max (1.0 / Boldest)

    /// A step is far too short where it moves each output along a line, and next to nothing beside another variable.
    let private lengthening (largest: float[]) (effects: Effect[]) : float =
        let felt = Array.zip largest effects |> Array.filter (fun (_, effect) -> total effect > 0.0)

        let least measure =
            felt |> Array.map measure |> Array.fold min infinity

        let beside = least (fun (most, effect) -> most / total effect)
        let straight = least (fun (_, effect) -> effect.Slope / effect.Bend)

        if felt.Length > 0 && beside > Gross && straight > 1.0 / Faint then
            min Boldest (FirstStep * min beside straight)
        else
            1.0

    let private effectsOf (sample: Trial[]) (centre: Trial) (scales: float[]) : Effect[] option[] =
        let moved (trial: Trial) =
            [ 0 .. scales.Length - 1 ] |> List.filter (fun i -> trial.X[i] <> centre.X[i])

        let along = sample |> Array.filter Trial.isUsable |> Array.groupBy moved |> Map.ofArray
        scales |> Array.mapi (fun i scale -> along.TryFind [ i ] |> Option.bind (tryEffects centre i scale))

    /// Other steps, if a sample along the variables shows that some are grossly wrong. The long ones are mended first:
    /// beside them all others look short.
    let tryRevise (sample: Trial[]) (centre: Trial) (setup: Setup) (scales: float[]) : float[] option =
        let effects, values = effectsOf sample centre scales, State.outputs centre

        let changes =
            Array.init values.Length (fun k ->
                Array.choose id effects |> Array.map (fun own -> total own[k]) |> Array.filter ((<) 0.0))

        // A value may be zero by chance, so the least that a variable does to it counts too.
        let ordinary value (all: float[]) =
            if all.Length > 1 then max (abs value) (Array.min all) else abs value

        // By each variable's quieter side: a penalty on one side says nothing of units.
        let largest k =
            Array.choose id effects
            |> Array.fold (fun most own -> max most (abs (own[k].Slope - own[k].Bend))) 0.0

        let revised (factorOf: Effect[] -> float) =
            scales
            |> Array.mapi (fun i scale ->
                let wanted = scale * Option.fold (fun _ own -> factorOf own) 1.0 effects[i]
                let next = max Double.Epsilon (min wanted ((setup.Upper[i] - setup.Lower[i]) / 3.0))
                // A small change is not worth a new sample.
                if next > 10.0 * scale || next < 0.1 * scale then next else scale)

        [ shortening (Array.map2 ordinary values changes); lengthening (Array.init values.Length largest) ]
        |> List.map revised
        |> List.tryFind ((<>) scales)
