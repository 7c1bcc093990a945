using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Dfo.Cli.Commands;

/// <summary>Options that take a number within limits.</summary>
internal static class NumberOption
{
    /// <summary>The usual parser would read 1,5 as 15.</summary>
    public static Option<T?> Create<T>(string name, string placeholder, T least, T most, string description)
        where T : struct, INumber<T> => new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = argument =>
            {
                var text = argument.Tokens[0].Value;
                if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    && least <= value && value <= most)
                {
                    return value;
                }

                var kind = T.IsInteger(least) ? "a whole number" : "a number";
                argument.AddError($"{name} takes {kind} from {least} to {most}, not '{text}'.");
                return null;
            },
        };
}
