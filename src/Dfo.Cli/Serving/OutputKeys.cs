namespace Dfo.Cli.Serving;

/// <summary>The key <c>outputs</c> of a <c>start</c> message: named outputs, with the keys that a study gives them.</summary>
internal static class OutputKeys
{
    private static readonly string[] Replaced = ["constraints", "outputNames", "objectives", "residuals", "data"];

    public static Problem Read(Field start, Problem problem) => start.Optional("outputs") is not { } outputs
        ? problem
        : Array.Find(Replaced, key => start.Optional(key) is not null) is { } stray
            ? throw new InvalidDataException($"give either outputs or {stray}")
            : ProblemModule.withOutputs(outputs.Array(ReadOutput), problem);

    public static Sense ReadSense(Field sense) => sense.Text() switch
    {
        "minimize" => Sense.Minimize,
        "maximize" => Sense.Maximize,
        _ => throw sense.Expected("minimize or maximize"),
    };

    private static NamedOutput ReadOutput(Field field)
    {
        field.Object("name", "goal", "min", "max", "equals", "unrelaxable", "data", "unit");
        var output = NamedOutputModule.named(field.Required("name").Text());
        output = field.Optional("goal") is { } goal ? NamedOutputModule.withGoal(ReadSense(goal), output) : output;
        output = field.Optional("min") is { } least ? NamedOutputModule.atLeast(least.Number(), output) : output;
        output = field.Optional("max") is { } most ? NamedOutputModule.atMost(most.Number(), output) : output;
        output = field.Optional("equals") is { } value ? NamedOutputModule.equalTo(value.Number(), output) : output;
        output = field.Optional("unrelaxable")?.Boolean() ?? false ? NamedOutputModule.unrelaxable(output) : output;
        output = field.Optional("data") is { } data ? NamedOutputModule.fitting(data.Numbers(), output) : output;
        return field.Optional("unit") is { } unit ? NamedOutputModule.measuredIn(unit.Text(), output) : output;
    }
}
