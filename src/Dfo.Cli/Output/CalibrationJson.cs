using System.Text.Json;

namespace Dfo.Cli.Output;

/// <summary>What the JSON of a result has only for a calibration.</summary>
internal static class CalibrationJson
{
    /// <summary>Both members are null where no evaluation gave a fit.</summary>
    public static void WriteCalibrationMembers(this Utf8JsonWriter json, Calibration? fit)
    {
        if (fit is null)
        {
            json.WriteNull("standardErrors");
            json.WriteNull("calibration");
            return;
        }

        json.WriteList("standardErrors", fit.Parameters, parameter => json.WriteValue(parameter.StandardError?.Value));
        json.WriteStartObject("calibration");
        json.WriteList("parameters", fit.Parameters, json.WriteParameter);
        json.WriteList("correlations", fit.Correlations, row => json.WriteList(null, row, value => json.WriteValue(value)));
        json.WriteList("undetermined", fit.Undetermined, names => json.WriteList(null, names, json.WriteStringValue));
        json.WriteValue("reducedChiSquare", fit.ReducedChiSquare?.Value);
        json.WriteNumber("degreesOfFreedom", fit.DegreesOfFreedom);
        json.WriteList("otherMinima", fit.OtherMinima, json.WriteMinimum);
        json.WriteList("remarks", fit.Remarks, json.WriteStringValue);
        json.WriteEndObject();
    }

    private static void WriteParameter(this Utf8JsonWriter json, Estimate parameter)
    {
        json.WriteStartObject();
        json.WriteString("name", parameter.Name);
        json.WriteString("status", Status(parameter.Status));
        if (parameter.Interval?.Value is var (lower, upper))
        {
            json.WriteList("interval", [lower, upper], end => json.WriteValue(end));
        }
        else
        {
            json.WriteNull("interval");
        }

        json.WriteEndObject();
    }

    private static string Status(Determination determination) => determination switch
    {
        { IsEstimated: true } => "estimated",
        { IsOnBound: true } => "onBound",
        { IsConstrained: true } => "constrained",
        { IsUndetermined: true } => "undetermined",
        { IsDiscrete: true } => "discrete",
        { IsFixed: true } => "fixed",
        _ => "unknown",
    };

    private static void WriteMinimum(this Utf8JsonWriter json, Evaluation minimum)
    {
        json.WriteStartObject();
        json.WritePropertyName("x");
        json.WritePoint(minimum.X);
        json.WriteValue("objective", minimum.Objective);
        json.WriteEndObject();
    }

    /// <summary>An array under a name or, with none, within another.</summary>
    private static void WriteList<T>(this Utf8JsonWriter json, string? name, IEnumerable<T> items, Action<T> write)
    {
        if (name is not null)
        {
            json.WritePropertyName(name);
        }

        json.WriteStartArray();
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }
}
