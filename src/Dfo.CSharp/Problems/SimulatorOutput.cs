namespace Dfo.CSharp;

/// <summary>Something that a simulation returns, by name, and what is asked of it, in its own unit and sign.</summary>
/// <remarks>Give them all to <see cref="OptimizationProblem.WithOutputs(IEnumerable{SimulatorOutput})"/>. Each method returns a changed copy.</remarks>
public sealed class SimulatorOutput
{
    private SimulatorOutput(string parameter, Func<NamedOutput> build) => Core = Arguments.Checked(parameter, build);

    internal NamedOutput Core { get; }

    /// <summary>An output that is only recorded, until a limit is added.</summary>
    public static SimulatorOutput Named(string name) => new(nameof(name), () => NamedOutputModule.named(name));

    /// <summary>An output that is to be as low as possible.</summary>
    public static SimulatorOutput Minimize(string name) => new(nameof(name), () => NamedOutputModule.minimize(name));

    /// <summary>An output that is to be as high as possible.</summary>
    public static SimulatorOutput Maximize(string name) => new(nameof(name), () => NamedOutputModule.maximize(name));

    /// <summary>Gives it a lower limit.</summary>
    public SimulatorOutput AtLeast(double limit) => new(nameof(limit), () => NamedOutputModule.atLeast(limit, Core));

    /// <summary>Gives it an upper limit.</summary>
    public SimulatorOutput AtMost(double limit) => new(nameof(limit), () => NamedOutputModule.atMost(limit, Core));

    /// <summary>Demands this value of it.</summary>
    public SimulatorOutput EqualTo(double value) => new(nameof(value), () => NamedOutputModule.equalTo(value, Core));

    /// <summary>Says that the other outputs mean nothing where this one breaks its limits.</summary>
    public SimulatorOutput Unrelaxable() => new("output", () => NamedOutputModule.unrelaxable(Core));

    /// <summary>Makes it a series with one value for each datum, and the problem a calibration.</summary>
    public SimulatorOutput Fitting(IEnumerable<double> data) => new(nameof(data), () => NamedOutputModule.fitting(Arguments.Copy(data), Core));

    /// <summary>Names its unit, for the explanation of the result.</summary>
    public SimulatorOutput MeasuredIn(string unit) => new(nameof(unit), () => NamedOutputModule.measuredIn(unit, Core));

    /// <summary>A summary in a line.</summary>
    public override string ToString() => Core.ToString();
}
