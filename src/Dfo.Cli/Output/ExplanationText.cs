namespace Dfo.Cli.Output;

/// <summary>The explanation of a result, rounded for people.</summary>
internal static class ExplanationText
{
    /// <summary>The JSON and the page have them all.</summary>
    private const int MostRows = 12;

    public static void Write(TextWriter output, Result result)
    {
        var explanation = ExplanationModule.ofResult(result);
        output.WriteRows("limits cost", Shortened([.. explanation.Costs]));

        // A calibration has the standard errors of its parameters instead.
        if (result.Calibration is null)
        {
            output.WriteRows("may move", Shortened(Ranges(explanation)));
        }

        output.WriteRow("run longer?", $"{explanation.Prospect.RunLonger}: {explanation.Prospect.Reason}");
    }

    private static List<string> Ranges(Explanation explanation)
    {
        var variables = explanation.Variables.OrderByDescending(variable => variable.Importance?.Value ?? -1).ToList();
        if (variables.Count > 0 && variables.TrueForAll(variable => !variable.IsTold))
        {
            return ["too few evaluations to tell"];
        }

        var width = variables.Select(variable => variable.Name.Length).DefaultIfEmpty().Max();
        return [.. variables.Select(variable => $"{variable.Name.PadRight(width)}  {explanation.Describe(variable)}{Weight(variable)}")];
    }

    private static string Weight(Influence variable) => variable.Importance?.Value is { } share ? $"; importance {100 * share:F0}%" : "";

    private static List<string> Shortened(List<string> rows) =>
        rows.Count > MostRows ? [.. rows.Take(MostRows), $"and {rows.Count - MostRows} more, which --json and --report show"] : rows;
}
