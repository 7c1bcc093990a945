using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Dfo.Cluster.Protocol;

/// <summary>
/// What a worker's problem must share with the coordinator's. Starts, scales, names and stop rules are left out:
/// they steer the search, and do not change what a point gives. Nor do a calibration's data, deviations and loss.
/// </summary>
internal static class Signature
{
    /// <summary>Up to this length an aspect is sent as it is, to be shown if it differs. Beyond it, as a digest.</summary>
    private const int MostLetters = 80;

    private const string DigestMark = "sha256:";

    private static readonly (string Name, Func<Problem, string, IEnumerable<object>> Read)[] Aspects =
    [
        ("number of variables", (problem, _) => [ProblemModule.dimension(problem)]),
        ("outputs", (problem, _) => ProblemModule.outputs(problem).IsEmpty ? Outputs(problem) : Names(problem)),
        ("kinds of variables", (problem, _) => ProblemModule.variableKinds(problem).Select(Describe)),
        ("lower bounds", (problem, _) => ProblemModule.lower(problem).Cast<object>()),
        ("upper bounds", (problem, _) => ProblemModule.upper(problem).Cast<object>()),
        ("linear equalities", (problem, _) => Numbers(ProblemModule.equalityRows(problem))),
        ("linear inequalities", (problem, _) => Numbers(ProblemModule.inequalityRows(problem))),
        ("block size", (problem, _) => [ProblemModule.blockSize(problem)]),
        ("program or label", (_, label) => [label]),
    ];

    public static string[] Of(Problem problem, string label) =>
        [.. Aspects.Select(aspect => Shorten(string.Join(' ', aspect.Read(problem, label).Select(Print))))];

    /// <summary>The first difference in words, or null if there is none.</summary>
    public static string? Difference(string[] coordinator, string[] worker)
    {
        static bool IsDigest(string text) => text.StartsWith(DigestMark, StringComparison.Ordinal);

        for (var i = 0; i < Aspects.Length; i++)
        {
            var (ours, theirs) = (coordinator[i], worker.ElementAtOrDefault(i) ?? "");
            if (ours != theirs)
            {
                var values = IsDigest(ours) || IsDigest(theirs) ? "" : $": the worker has '{theirs}', the coordinator '{ours}'";
                return $"the problems differ in their {Aspects[i].Name}{values}";
            }
        }

        return null;
    }

    private static IEnumerable<object> Outputs(Problem problem) =>
    [
        ProblemModule.residualCount(problem) is > 0 and var count ? $"residuals={Print(count)}"
            : string.Join(' ', ProblemModule.senses(problem).Select(sense => sense.IsMaximize ? "maximize" : "minimize")),
        .. ProblemModule.constraints(problem)
            .Select(kind => kind.IsEquality ? "equality" : kind.IsUnrelaxable ? "unrelaxable" : "inequality"),
        .. ProblemModule.extras(problem).Select(kind => kind.IsCharge ? "charge" : "extra"),
    ];

    /// <summary>Goals and limits do not change what named outputs are, but a study's order of variables may differ.</summary>
    private static IEnumerable<object> Names(Problem problem) =>
    [
        .. ProblemModule.outputs(problem).Select(output => Uri.EscapeDataString(output.Name) + (output.IsFitted ? $"={Print(output.Count)}" : "")),
        "of",
        .. ProblemModule.variableNames(problem).Select(Uri.EscapeDataString),
    ];

    private static string Describe(Variable variable) => variable switch
    {
        Variable.Fixed { value: var value } => $"fixed={Print(value)}",
        Variable.Granular { step: var step } => $"step={Print(step)}",
        Variable.Ordered { values: var values } => $"ordered={string.Join(',', values.Order().Select(value => Print(value)))}",
        Variable.Unordered { values: var values } => $"unordered={string.Join(',', values.Select(value => Print(value)))}",

        // A point has only a choice's index, so the labels say what it means.
        Variable.Categorical { labels: var labels } => $"choices={string.Join(',', labels.Select(Uri.EscapeDataString))}",
        { IsLogarithmic: true } => "logarithmic",
        { IsPeriodic: true } => "periodic",
        _ => variable.IsBinary ? "binary" : variable.IsInteger ? "integer" : "real",
    };

    private static IEnumerable<object> Numbers(LinearRow[] rows) =>
        rows.SelectMany(row => row.Coefficients.Append(row.Bound)).Cast<object>();

    private static string? Print(object value) => Convert.ToString(value, CultureInfo.InvariantCulture);

    private static string Shorten(string text) => text.Length <= MostLetters
        ? text
        : DigestMark + Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text))).ToLowerInvariant();
}
