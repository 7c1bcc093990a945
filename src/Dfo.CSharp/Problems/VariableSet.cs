using Microsoft.FSharp.Core;

namespace Dfo.CSharp;

/// <summary>What the function of <see cref="SearchSpace.Of"/> takes its variables from.</summary>
/// <remarks>
/// Each method states a variable and gives its value. If none has a start, a run begins with a Latin hypercube sample.
/// If some have, the others start in their middle, or at their first choice.
/// </remarks>
public sealed class VariableSet
{
    private readonly List<Space<Tuple<string, object?>>> stated = [];

    /// <summary>Null while the variables are being stated.</summary>
    private readonly Dictionary<string, object?>? values;

    internal VariableSet()
    {
    }

    internal VariableSet(IEnumerable<Tuple<string, object?>> values) =>
        this.values = values.ToDictionary(named => named.Item1, named => named.Item2);

    internal IEnumerable<Space<Tuple<string, object?>>> Stated => stated;

    /// <summary>A real number. With a start, a bound may be infinite.</summary>
    public double Real(string name, double lower, double upper, double? start = null) =>
        Number(name, () => Param.real(name, lower, upper), start, lower);

    /// <summary>A positive number on a logarithmic scale, where a factor means as much at either end.</summary>
    public double Logarithmic(string name, double lower, double upper, double? start = null) =>
        Number(name, () => Param.log(name, lower, upper), start, lower);

    /// <summary>A real number whose two bounds are the same point, as for an angle.</summary>
    public double Periodic(string name, double lower, double upper, double? start = null) =>
        Number(name, () => Param.periodic(name, lower, upper), start, lower);

    /// <summary>A multiple of a step.</summary>
    public double Granular(string name, double lower, double upper, double step, double? start = null) =>
        Number(name, () => Param.granular(name, lower, upper, step), start, lower);

    /// <summary>A whole number.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is the field's own term.")]
    public int Integer(string name, int lower, int upper, int? start = null) =>
        Number(name, () => Param.@int(name, lower, upper), start, lower);

    /// <summary>One of these numbers, of which neighbours are alike, such as a series of resistors.</summary>
    public double OneOf(string name, IEnumerable<double> numbers, double? start = null)
    {
        var copy = Arguments.Copy(numbers);
        return Number(name, () => Param.oneOf(name, copy), start, copy.FirstOrDefault());
    }

    /// <summary>On or off.</summary>
    public bool Flag(string name, bool? start = null) => Number(name, () => Param.flag(name), start, false);

    /// <summary>One of the members of an enumeration, in no order.</summary>
    public T Choice<T>(string name, T? start = null)
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().Distinct().ToArray();
        return start is { } first ? Choice(name, members, first) : Choice(name, members);
    }

    /// <summary>One of these values, in no order. A value's label is its text.</summary>
    public T Choice<T>(string name, IEnumerable<T> choices)
    {
        var copy = Arguments.Copy(choices);
        return Take(name, () => Param.choice(name, copy), copy.FirstOrDefault()!);
    }

    /// <summary>The same with a start.</summary>
    public T Choice<T>(string name, IEnumerable<T> choices, T start) =>
        Take(name, () => Param.startingAt(start, Param.choice(name, Arguments.Copy(choices))), start);

    /// <summary>One of these values, each under a label: for those without a text of their own. The start is a label.</summary>
    public T Labelled<T>(string name, IEnumerable<(string Label, T Value)> choices, string? start = null)
    {
        var copy = Arguments.Copy(choices);
        var labels = copy.Select(choice => choice.Label);
        var label = start is null ? Choice(name, labels) : Choice(name, labels, start);
        return copy.First(choice => choice.Label == label).Value;
    }

    private T Number<T>(string name, Func<Param<T>> state, T? start, T otherwise)
        where T : struct =>
        Take(name, () => start is { } first ? Param.startingAt(first, state()) : state(), start ?? otherwise);

    private T Take<T>(string name, Func<Param<T>> state, T first)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (values is null)
        {
            stated.Add(Space.map(FuncConvert.FromFunc((T value) => Tuple.Create(name, (object?)value)), state()));
            return first;
        }

        return values.TryGetValue(name, out var taken)
            ? (T)taken!
            : throw new InvalidOperationException($"{name} was not stated at first: no variable may depend on another");
    }
}
