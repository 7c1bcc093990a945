namespace Dfo

open System

/// Coefficientsᵀx compared with Bound: one known linear constraint.
type LinearRow = {
    /// One factor for each variable, in the variables' order.
    Coefficients: float[]
    /// The right-hand side, which the sum must equal or not exceed.
    Bound: float
}

/// The name of a linear constraint, which both its sides share, and its place among the equalities or the inequalities. The sign is −1 where it was
/// stated as a lower limit.
type internal NamedRow = { RowName: string; IsEquality: bool; Row: int; RowSign: float }

/// What a runner does about a machine that fails and a blackbox that changes: see `Safeguard`.
type internal Safeguards = {
    CheckAfter: int option
    RetryEvery: TimeSpan option
    /// None verifies only after a change of the journal's program.
    Verifies: bool option
    RetriesFailed: bool
}

/// What to optimize. Build one with the functions of the `Problem` module.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Problem = internal {
    Simulation: Simulation
    Separate: (ConstraintKind * (float[] -> float))[]
    Surrogate: Simulation option
    Timeout: TimeSpan option
    /// Names where a point was just evaluated, if not on this machine.
    Locate: (float[] -> string) option
    /// How many calls can run at once just now, if that changes.
    Capacity: (unit -> int) option
    Safeguards: Safeguards
    /// One for each objective.
    Senses: Sense[]
    Focus: Focus option
    Variables: Variable[]
    LowerBounds: float[]
    UpperBounds: float[]
    StartPoints: float[] list
    StepSizes: float[] option
    EqualityRows: LinearRow[]
    InequalityRows: LinearRow[]
    Known: (float[] -> float)[]
    FeasibleWithin: float
    Traits: Traits
    VariableNames: string[]
    OutputNames: string[]
    /// With named outputs, an outcome has their values, and the objectives and constraints follow from those.
    Named: OutputLayout option
    NamedRows: NamedRow list
    /// Where a study keeps the folders of its evaluations.
    WorkFolder: string option
    KeepsAllFolders: bool
    /// An experiment by hand is one run whatever changes in it, and begins a point only when it is asked for one.
    IsExperiment: bool
} with

    member internal this.Sense: Sense = this.Senses[0]

    member private this.Display: string = this.ToString()

    /// A summary in a line.
    override this.ToString() : string =
        let isBounded lower upper = lower > -infinity || upper < infinity
        let bounded = Array.map2 isBounded this.LowerBounds this.UpperBounds |> Array.filter id

        let granular =
            this.Variables
            |> Array.filter (fun kind -> kind.Granularity > 0.0 || kind.IsOrdered)
            |> Array.filter (Variable.isChoice >> not)

        let choices = Array.filter Variable.isChoice this.Variables

        [
            let verb =
                match this.Senses with
                | [| Sense.Minimize |] -> "minimize"
                | [| Sense.Maximize |] -> "maximize"
                | senses -> $"trade off {senses.Length} objectives"

            $"""{verb} over {Print.count this.Variables.Length "variable"}"""

            for observations in Option.toList this.Traits.Observations do
                $"""the {observations.Loss} of {Print.count observations.Count "residual"}"""

            for count, kind in
                [ bounded.Length, "bounded"; granular.Length, "integer or granular"; choices.Length, "categorical" ] do
                if count > 0 then
                    $"{count} {kind}"

            for count, kind in
                [
                    this.Simulation.Kinds.Length + this.Separate.Length, "blackbox constraint"
                    this.EqualityRows.Length + this.InequalityRows.Length, "linear constraint"
                    this.Known.Length, "known constraint"
                ] do
                if count > 0 then
                    Print.count count kind

            if this.Traits.IsNoisy then
                "with random noise"

            match this.StartPoints with
            | [ start ] -> $"from {Variable.describe this.VariableNames this.Variables start}"
            | starts -> Print.count starts.Length "start"
        ]
        |> String.concat ", "
