namespace Dfo.Cli.Output;

/// <summary>An evaluation with named outputs, rounded for people.</summary>
internal static class DesignText
{
    public static void Write(TextWriter output, Evaluation design, bool withVariables)
    {
        if (withVariables)
        {
            output.WriteRows("variables", NamedValue.Variables(design).Select(Rounded));
        }

        var stated = ProblemModule.outputs(design.Problem).ToDictionary(one => one.Name);
        var values = NamedValue.Outputs(design).Select(one => (Text: Rounded(one) + UnitOf(stated.GetValueOrDefault(one.Name)), one.Name)).ToList();
        var width = values.Max(one => one.Text.Length);
        output.WriteRows(
            "outputs", values.Select(one => $"{one.Text.PadRight(width)}  {stated.GetValueOrDefault(one.Name)?.Demands}".TrimEnd()));
        if (design.Uncertainty?.Value is { } known)
        {
            output.WriteRow("estimate", known);
            var limits = ProblemModule.outputNames(design.Problem)[1..];
            output.WriteRows("limits", limits.Zip(known.Probabilities, (name, chance) => $"{name} holds with probability {chance:F3}"));
        }

        output.WriteRow("feasible", design.Feasible ? "yes" : "no");
    }

    public static string Rounded(NamedValue value) => $"{value.Name} = {value.Label ?? Print.rounded(6, value.Value)}";

    private static string UnitOf(NamedOutput? output) => output is { Unit.Length: > 0 } ? $" {output.Unit}" : "";
}
