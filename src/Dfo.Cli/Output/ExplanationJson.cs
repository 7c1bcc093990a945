using System.Text.Json;

namespace Dfo.Cli.Output;

/// <summary>The explanation of a result, with every digit. What the evaluations cannot tell is null.</summary>
internal static class ExplanationJson
{
    public static void WriteSensitivities(this Utf8JsonWriter json, Result result) => json.WriteByName(
        "sensitivities",
        ExplanationModule.ofResult(result).Sensitivities.Select(one => new NamedValue(one.Item1, one.Item2?.Value ?? double.NaN, null)));

    public static void WriteExplanation(this Utf8JsonWriter json, Result result)
    {
        var explanation = ExplanationModule.ofResult(result);
        json.WriteStartObject("explanation");
        json.WriteObjects("limits", explanation.Limits, limit => WriteLimit(json, limit));
        json.WriteObjects("variables", explanation.Variables, variable => WriteInfluence(json, variable));
        json.WriteString("runLonger", explanation.Prospect.RunLonger.ToString());
        json.WriteString("reason", explanation.Prospect.Reason);
        json.WriteEndObject();
    }

    private static void WriteObjects<T>(this Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(key);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteLimit(Utf8JsonWriter json, LimitAtBest limit)
    {
        json.WriteString("name", limit.Name);
        json.WriteString("kind", limit.Relation switch { "≥" => "min", "≤" => "max", "=" => "equals", var other => other });
        json.WriteBoolean("isBound", limit.IsBound);
        json.WriteValue("limit", limit.Bound);
        json.WriteValue("value", limit.Value);
        json.WriteString("status", limit.Status.IsActive ? "active" : limit.Status.IsSlack ? "slack" : "violated");
        json.WriteValue("sensitivity", limit.Sensitivity?.Value);
        json.WriteValue("sensitivityError", limit.SensitivityError);
    }

    private static void WriteInfluence(Utf8JsonWriter json, Influence variable)
    {
        json.WriteString("name", variable.Name);
        json.WriteValue("importance", variable.Importance?.Value);
        WriteEnd(json, "lowest", variable.Lowest, variable.Below);
        WriteEnd(json, "highest", variable.Highest, variable.Above);
        json.WriteStartObject("slice");
        json.WriteValues("at", [.. variable.Slice.Select(point => point.At)]);
        json.WriteValues("objective", [.. variable.Slice.Select(point => point.Objective)]);
        json.WriteValues("standardError", [.. variable.Slice.Select(point => point.StandardError)]);
        json.WriteEndObject();
    }

    private static void WriteEnd(Utf8JsonWriter json, string key, double value, RangeEnd end)
    {
        json.WriteStartObject(key);
        json.WriteValue("value", value);
        json.WriteString("cause", end.IsObjective ? "objective" : end.IsLimit ? "limit" : end.IsBound ? "bound" : "unknown");
        if (end is RangeEnd.Limit limit)
        {
            json.WriteString("limit", limit.name);
        }

        json.WriteEndObject();
    }
}
