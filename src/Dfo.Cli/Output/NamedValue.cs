namespace Dfo.Cli.Output;

/// <summary>A variable or an output of an evaluation. A choice has a label.</summary>
internal readonly record struct NamedValue(string Name, double Value, string? Label)
{
    /// <summary>Whether some variable has a name of its own, or labels.</summary>
    public static bool AreNamed(Problem problem) =>
        VariableModule.areNamed(ProblemModule.variableNames(problem), ProblemModule.variableKinds(problem));

    public static IEnumerable<NamedValue> Variables(Evaluation evaluation) => Variables(evaluation.Problem, evaluation.X);

    public static IEnumerable<NamedValue> Variables(Problem problem, double[] x) => ProblemModule.variableNames(problem)
        .Zip(x, ProblemModule.variableKinds(problem))
        .Select(one => new NamedValue(one.First, one.Second, one.Third.TryLabel(one.Second)?.Value));

    /// <summary>The named outputs; without those, the objectives and then the constraints.</summary>
    public static IEnumerable<NamedValue> Outputs(Evaluation evaluation) =>
        evaluation.NamedValues.Select(one => new NamedValue(one.Item1, one.Item2, null));

    public override string ToString() => $"{Name} = {Label ?? (object)Value}";
}
