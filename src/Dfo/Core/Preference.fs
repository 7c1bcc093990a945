namespace Dfo

open System

/// Which way an objective is to go.
[<RequireQualifiedAccess>]
type Sense =
    /// Lower values are better.
    | Minimize
    /// Higher values are better.
    | Maximize

/// Which of the designs on a front you want. Build one with the `Preference` module, and give it to `Front.pick`.
[<StructuredFormatDisplay("{Display}")>]
type Preference = internal {
    Limits: Map<string, float>
    Weights: Map<string, float>
} with

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        match
            [
                for KeyValue(name, limit) in this.Limits do
                    $"{name} no worse than {Print.number limit}"
                for KeyValue(name, weight) in this.Weights do
                    $"{name} with weight {Print.number weight}"
            ]
        with
        | [] -> "equal weights"
        | parts -> String.concat ", " parts

/// States a preference by the names of the objectives.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Preference =

    /// All objectives count the same.
    let balanced: Preference = { Limits = Map.empty; Weights = Map.empty }

    /// An objective must be no worse than a limit: at most that if it is minimized, at least if it is maximized.
    /// Within the limit it then has no weight, unless you give it one.
    let limiting (objective: string) (limit: float) (preference: Preference) : Preference =
        if not (Double.IsFinite limit) then
            refuse $"the limit of {objective} cannot be {limit}"

        { preference with Limits = preference.Limits.Add(objective, limit) }

    /// Sets how much an objective counts, as a share of its range on the front. The usual weight is 1.
    let weighting (objective: string) (weight: float) (preference: Preference) : Preference =
        if not (weight >= 0.0 && weight < infinity) then
            refuse $"the weight of {objective} must be zero or above, not {weight}"

        { preference with Weights = preference.Weights.Add(objective, weight) }

/// The single objective and the limits under which one design of a front is refined. All objectives are minimized here.
type internal Focus = {
    Preference: Preference
    /// The factor on each objective in their sum.
    Factors: float[]
    /// +∞ for none.
    Ceilings: float[]
    /// What an excess over a ceiling is measured in.
    Units: float[]
}

[<RequireQualifiedAccess>]
module internal Focus =

    let objective (focus: Focus) (objectives: float[]) : float =
        if Array.contains infinity objectives then
            infinity
        else
            Array.fold2
                (fun sum factor value -> if factor > 0.0 then sum + factor * value else sum)
                0.0
                focus.Factors
                objectives

    /// The indices of the objectives that have a ceiling.
    let limited (focus: Focus) : int[] =
        Array.init focus.Ceilings.Length id |> Array.filter (fun i -> focus.Ceilings[i] < infinity)

    /// By how much each of those is above it.
    let excesses (focus: Focus) (objectives: float[]) : float[] =
        limited focus |> Array.map (fun i -> (objectives[i] - focus.Ceilings[i]) / focus.Units[i])
