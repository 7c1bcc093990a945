using System.CommandLine;
using System.Text.Json;

namespace Dfo.Cli.Output;

/// <summary>A result as <c>dfo run --json</c> and <c>dfo serve</c> give it.</summary>
internal static class ResultJson
{
    public static readonly Option<bool> Option = new("--json") { Description = "Print the result as one JSON object." };

    public static void Print(Result result)
    {
        using var output = new JsonLines(Console.OpenStandardOutput());
        output.Write(json =>
        {
            json.WriteResultMembers(result);
            json.WriteSensitivities(result);
            json.WriteExplanation(result);
        });
    }

    public static void WriteResultMembers(this Utf8JsonWriter json, Result result)
    {
        var best = result.Best?.Value;
        json.WriteValues("x", best?.X);
        json.WriteValue("objective", best?.Objective);
        json.WriteBoolean("feasible", result.Feasible);
        json.WriteValue("violation", best?.Violation);
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteString("stop", result.Stop.ToString());
        json.WriteNumber("failures", result.Failures);
        json.WriteNumber("fromJournal", result.StoredEvaluations);
        json.WriteNumber("checks", result.Checks);
        json.WriteByName("variables", best is null ? null : NamedValue.Variables(best));
        json.WriteByName("outputs", best is null ? null : NamedValue.Outputs(best));
        if (result.Problem.WorkFolder is not null)
        {
            json.WriteString("folder", WorkFolder.tryBest(result)?.Value);
            json.WriteStartArray("failedFolders");
            WorkFolder.ofFailures(result).ToList().ForEach(json.WriteStringValue);
            json.WriteEndArray();
        }

        if (ProblemModule.residualCount(result.Problem) > 0)
        {
            json.WriteCalibrationMembers(result.Calibration?.Value);
        }

        if (ProblemModule.objectiveCount(result.Problem) > 1)
        {
            json.WriteValues("objectives", best?.Objectives);
            json.WriteFront(result);
        }

        if (ProblemModule.isNoisy(result.Problem))
        {
            json.WriteUncertainty(result.Uncertainty?.Value, ProblemModule.outputNames(result.Problem)[1..]);
        }
        else if (result.NoiseWarning?.Value is { } warning)
        {
            json.WriteString("noiseWarning", warning);
        }
    }

    public static void WriteFront(this Utf8JsonWriter json, Result result)
    {
        json.WriteStartArray("front");
        foreach (var design in result.Front)
        {
            json.WriteStartObject();
            json.WriteValues("x", design.X);
            json.WriteValues("objectives", design.Objectives);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WriteValues(this Utf8JsonWriter json, string name, double[]? values)
    {
        json.WritePropertyName(name);
        json.WritePoint(values);
    }

    private static void WriteUncertainty(this Utf8JsonWriter json, Uncertainty? known, string[] constraints)
    {
        IEnumerable<NamedValue>? Named(double[]? values) => values?.Zip(constraints, (value, name) => new NamedValue(name, value, null));

        json.WriteValue("standardError", known?.StandardError);
        json.WriteNumber("repeats", known?.Repeats ?? 0);
        json.WriteByName("constraintErrors", Named(known?.ConstraintErrors));
        json.WriteByName("probabilities", Named(known?.Probabilities));
    }

    public static void WritePoint(this Utf8JsonWriter json, double[]? x)
    {
        if (x is null)
        {
            json.WriteNullValue();
            return;
        }

        json.WriteStartArray();
        foreach (var value in x)
        {
            json.WriteValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteValue(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.WriteValue(value);
    }

    /// <summary>A number, or null for none and for NaN.</summary>
    public static void WriteValue(this Utf8JsonWriter json, double? value)
    {
        if (value is not { } number || double.IsNaN(number))
        {
            json.WriteNullValue();
        }
        else if (double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            // JSON has no word for infinity, but its readers round this number to it.
            json.WriteRawValue(number > 0 ? "1e999" : "-1e999");
        }
    }

    /// <summary>An object may have a key only once, so of equal names it has the first.</summary>
    public static void WriteByName(this Utf8JsonWriter json, string key, IEnumerable<NamedValue>? values)
    {
        if (values is null)
        {
            json.WriteNull(key);
            return;
        }

        json.WriteStartObject(key);
        foreach (var (name, value, label) in values.DistinctBy(named => named.Name))
        {
            if (label is null)
            {
                json.WriteValue(name, value);
            }
            else
            {
                json.WriteString(name, label);
            }
        }

        json.WriteEndObject();
    }
}
