namespace Dfo.DirectSearch

open System
open Dfo
open Dfo.Numerics

/// The search for one variable's step.
type private Bracket = {
    /// The step that is tried, and how strongly the outputs respond to it.
    Length: float
    Response: float
    /// The longest step known to be too short, and the shortest known to be too long.
    Short: float
    Long: float
    Probes: int
}

/// Corrects first steps that are wrong by orders of magnitude. They are guessed from bounds and the start, which may
/// say nothing; the frames of two variables can then never get far enough apart.
[<RequireQualifiedAccess>]
module internal Calibration =

    /// A step is off the scale if the outputs respond so many times too strongly or too weakly.
    [<Literal>]
    let private Tolerated: float = 1e5

    /// A corrected step is within this factor.
    [<Literal>]
    let private Wanted: float = 10.0

    /// The most evaluations for one variable.
    [<Literal>]
    let private MostProbes: int = 10

    /// No probe changes a step by more than this factor.
    [<Literal>]
    let private LongestLeap: float = 1e6

    /// A variable that changes nothing is given up after so many longer steps.
    [<Literal>]
    let private BlindProbes: int = 2

    let private outputs (trial: Trial) : float[] =
        Array.append [| trial.Objective |] trial.Constraints

    let private changes (centre: Trial) (trial: Trial) : float[] =
        Vec.subtract (outputs trial) (outputs centre) |> Array.map abs

    /// The change that a step should make in an output: a tenth of its value, within the changes that steps did make.
    let private fairChange (value: float) (seen: float[]) : float =
        match seen |> Array.filter (fun change -> change > 0.0 && change < infinity) with
        | [||] -> infinity
        | seen when value = 0.0 -> sqrt (Array.min seen) * sqrt (Array.max seen)
        | seen -> Math.Clamp(0.1 * abs value, Array.min seen, Array.max seen)

    /// The largest change of an output, in fair changes. A step to a point without values was too long.
    let private response (fair: float[]) (centre: Trial) (trial: Trial) : float =
        if Trial.hasValues trial then
            Vec.divide (changes centre trial) fair |> Array.filter (Double.IsNaN >> not) |> Array.fold max 0.0
        else
            infinity

    /// The next length: as if the outputs were quadratic in the variable, but well inside the bracket.
    let private nextLength (bracket: Bracket) : float =
        let guess = bracket.Length * Math.Clamp(1.0 / sqrt bracket.Response, 1.0 / LongestLeap, LongestLeap)

        if bracket.Short < guess && guess < bracket.Long then
            guess
        else
            sqrt bracket.Short * sqrt bracket.Long

    /// The length of a step in a variable to which the outputs respond fairly; none if they never respond.
    let private fairLength
        (respond: Trial -> float)
        (setup: Setup)
        (centre: float[])
        (i: int)
        (first: Bracket)
        : Eval<float option> =
        let above, below = setup.Upper[i] - centre[i], centre[i] - setup.Lower[i]
        let room = 0.5 * max above below

        let isSettled (bracket: Bracket) =
            abs (log bracket.Response) <= log Wanted
            || bracket.Probes
               >= (if bracket.Response = 0.0 && bracket.Long = infinity then BlindProbes else MostProbes)
            || bracket.Response < 1.0 && bracket.Length >= room

        let probe (before: Bracket) =
            let bracket =
                if before.Response < 1.0 then
                    { before with Short = before.Length }
                else
                    { before with Long = before.Length }

            let length = min room (nextLength bracket)

            Eval.evaluate (Array.updateAt i (if length <= above then centre[i] + length else centre[i] - length) centre)
            |> Eval.map (fun trial -> {
                bracket with
                    Length = length
                    Response = respond trial
                    Probes = bracket.Probes + 1
            })

        Eval.repeatUntil isSettled probe first
        |> Eval.map (fun last -> if last.Response > 0.0 && last.Response < infinity then Some last.Length else None)

    /// Whether a step's huge objective is a program's way to say "failed", and so no sign of a wrong unit. A tenth of
    /// the step then meets the same wall or none, where a computed value would fall by a power of ten.
    let private meetsPenalty (state: State) (centre: Trial) (step: Trial) : Eval<bool> =
        Eval.evaluate (Vec.addScaled 0.1 (Vec.subtract step.X centre.X) centre.X)
        |> Eval.map (fun near ->
            let left = abs (near.Objective - centre.Objective) / (step.Objective - centre.Objective)
            left > 0.5 || left < 1.0 / Tolerated && LocalModel.informs state centre near)

    /// The variables whose steps say something of their scales.
    let private telling (state: State) (centre: Trial) (steps: Trial[]) : Eval<int list> =
        let keep (kept: int list) (i: int) =
            if LocalModel.informs state centre steps[i] then
                Done(i :: kept)
            elif Trial.hasValues steps[i] then
                meetsPenalty state centre steps[i]
                |> Eval.map (fun isPenalty -> if isPenalty then kept else i :: kept)
            else
                Done kept

        Eval.fold keep [] [ 0 .. steps.Length - 1 ] |> Eval.map List.rev

    let private rescaleAmong (variables: int list) (centre: Trial) (steps: Trial[]) (state: State) : Eval<State> =
        let setup = state.Setup
        let seen = [| for i in variables -> changes centre steps[i] |]
        let fair = outputs centre |> Array.mapi (fun j value -> fairChange value (Mat.column j seen))
        let respond = response fair centre

        let isOff i =
            setup.Granularity[i] = 0.0 && abs (log (respond steps[i])) > log Tolerated

        let correct (state: State) i =
            let first = {
                Length = state.Mesh.Scales[i]
                Response = respond steps[i]
                Short = 0.0
                Long = infinity
                Probes = 0
            }

            Proposal.absorb centre.X (fairLength respond setup centre.X i first) state
            |> Eval.map (fun (length, after) ->
                match length with
                | Some length -> {
                    after with
                        Mesh = { after.Mesh with Scales = Array.updateAt i length after.Mesh.Scales }
                  }
                | None -> state)

        Eval.fold correct state (List.filter isOff variables)

    /// Rescales the mesh in the real variables that are off the scale, from a centre and a step along each axis.
    /// Scales that the user gave are left alone.
    let rescale (centre: Trial) (steps: Trial[]) (state: State) : Eval<State> =
        if state.Setup.Scales.IsNone && Mesh.level state.Mesh = 0 && Trial.hasValues centre then
            Proposal.absorb centre.X (telling state centre steps) state
            |> Eval.bind (fun (variables, after) -> rescaleAmong variables centre steps after)
        else
            Done state
