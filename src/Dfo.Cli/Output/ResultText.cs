using Microsoft.FSharp.Core;

namespace Dfo.Cli.Output;

/// <summary>A result for people. Without named outputs its numbers are in full, so the point can be pasted after X0.</summary>
internal static class ResultText
{
    private const int MostFolders = 5;

    public static void Write(TextWriter output, Result result)
    {
        void Row(string name, object value) => output.WriteRow(name, value);

        var (objectives, preference) = (ProblemModule.objectiveCount(result.Problem), Front.preference(result.Problem)?.Value);
        var hasFront = objectives > 1 && !result.Front.IsEmpty;
        if (hasFront)
        {
            FrontText.Write(output, result);
        }

        if (preference is not null)
        {
            Row("picked by", preference);
        }

        var best = preference is not null || !hasFront ? result.Best?.Value : null;
        if (best is not null && result.Problem.Named is not null)
        {
            DesignText.Write(output, best, withVariables: result.Calibration is null);
        }
        else if (best is not null)
        {
            Row("x", $"( {string.Join(' ', best.X)} )");

            // A calibration has a table of its parameters.
            if (result.Calibration is null && NamedValue.AreNamed(result.Problem))
            {
                output.WriteRows("variables", NamedValue.Variables(best));
            }

            if (objectives > 1)
            {
                output.WriteRows("objectives", NamedValue.Outputs(best).Take(objectives));
            }
            else
            {
                Row("objective", best.Objective);
            }

            var constraints = NamedValue.Outputs(best).Skip(objectives);
            if (best.Uncertainty?.Value is { } known)
            {
                Row("estimate", known);
                output.WriteRows("constraints", constraints.Select((value, i) => Uncertain(value, known.ConstraintErrors[i], known.Probabilities[i])));
            }
            else
            {
                output.WriteRows("constraints", constraints);
            }

            Row("feasible", best.Feasible ? "yes" : "no");
            Row("violation", best.Violation);
        }

        Row("evaluations", result.Failures is > 0 and var failures ? $"{result.Evaluations} ({failures} failed)" : result.Evaluations);
        (string Name, int Count)[] counts =
        [
            ("earlier", result.EarlierEvaluations),
            ("from journal", result.StoredEvaluations),
            ("checks", result.Checks),
            ("surrogate", result.SurrogateEvaluations),
        ];
        foreach (var (name, count) in counts.Where(row => row.Count > 0))
        {
            Row(name, count);
        }

        Row("stop", result.Stop);
        output.WriteRows("folder", OptionModule.ToList(WorkFolder.tryBest(result)));
        output.WriteRows("failures in", WorkFolder.ofFailures(result).Take(MostFolders));
        WriteIdleness(output, result);
        if (result.NoiseWarning?.Value is { } warning)
        {
            Row("warning", objectives > 1 ? warning : $"{warning} (--noisy)");
        }

        if (result.Calibration?.Value is { } fit)
        {
            CalibrationText.Write(output, fit);
        }

        if (result.Best is not null)
        {
            ExplanationText.Write(output, result);
        }
    }

    /// <summary>Says so if rounds have cost much time. Among very short calls it is the solver that keeps the jobs waiting.</summary>
    public static void WriteIdleness(TextWriter output, Result result)
    {
        const double Enough = 0.8, LongSeconds = 1.0, ShortSeconds = 0.02;
        var calls = result.Timeline.SelectMany(lane => lane).ToList();
        if (!result.Problem.Traits.IsAsynchronous
            && result.BusyShare?.Value is { } busy and < Enough
            && (1 - busy) * (calls.Max(call => call.Ended) - calls.Min(call => call.Began)).TotalSeconds > LongSeconds
            && calls.Average(call => (call.Ended - call.Began).TotalSeconds) > ShortSeconds)
        {
            output.WriteRow("idle", $"the jobs waited {100 * (1 - busy):F0}% of the time; --asynchronous keeps them busy");
        }
    }

    public static void WriteRow(this TextWriter output, string name, object value) =>
        output.WriteLine(Text.Printable($"{name,-12} {value}"));

    private static string Uncertain(NamedValue constraint, double error, double probability) =>
        error > 0 ? $"{constraint} ± {error:G2}, holds with probability {probability:F3}" : $"{constraint}";

    public static void WriteRows<T>(this TextWriter output, string heading, IEnumerable<T> values)
        where T : notnull
    {
        foreach (var (index, value) in values.Index())
        {
            output.WriteRow(index == 0 ? heading : "", value);
        }
    }
}
