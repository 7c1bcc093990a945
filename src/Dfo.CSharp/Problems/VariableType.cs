using Microsoft.FSharp.Collections;

namespace Dfo.CSharp;

/// <summary>The values that a variable may take within its bounds.</summary>
public sealed partial class VariableType
{
    private VariableType(Variable core) => Core = core;

    /// <summary>Any number: the default.</summary>
    public static VariableType Real { get; } = new(Variable.Real);

    /// <summary>A whole number.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is the field's own term.")]
    public static VariableType Integer { get; } = new(Variable.Integer);

    /// <summary>0 or 1.</summary>
    public static VariableType Binary { get; } = new(Variable.Binary);

    /// <summary>Real, between positive bounds, where a factor means as much at either end. It has twelve digits.</summary>
    public static VariableType Logarithmic { get; } = new(Variable.Logarithmic);

    /// <summary>Real, and its two bounds are the same point, as for an angle.</summary>
    public static VariableType Periodic { get; } = new(Variable.Periodic);

    internal Variable Core { get; }

    /// <summary>The multiples of a positive step.</summary>
    public static VariableType Granular(double step) => new(Variable.NewGranular(step));

    /// <summary>One value; solvers do not see the variable.</summary>
    public static VariableType Fixed(double value) => new(Variable.NewFixed(value));

    /// <summary>One of these numbers, of which neighbours are alike.</summary>
    public static VariableType Ordered(params IEnumerable<double> values) =>
        new(Variable.NewOrdered(ListModule.OfArray(Arguments.Copy(values))));

    /// <summary>One of these numbers, which are codes in no order.</summary>
    public static VariableType Unordered(params IEnumerable<double> values) =>
        new(Variable.NewUnordered(ListModule.OfArray(Arguments.Copy(values))));

    /// <summary>One of these choices, in no order. Its value is the choice's index, from 0.</summary>
    public static VariableType Categorical(params IEnumerable<string> labels) =>
        new(Variable.NewCategorical(ListModule.OfArray(Arguments.Copy(labels))));
}
