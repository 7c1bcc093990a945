namespace Dfo.CSharp;

/// <summary>How the residuals of a calibration become its objective.</summary>
public sealed record LossFunction
{
    internal LossFunction(Loss core) => Core = core;

    /// <summary>The sum of squares, Σ r²: the default.</summary>
    public static LossFunction Squares { get; } = new(Loss.Squares);

    /// <summary>The sum of absolute values, Σ |r|.</summary>
    public static LossFunction Absolute { get; } = new(Loss.Absolute);

    /// <summary>The largest absolute value, max |r|.</summary>
    public static LossFunction Maximum { get; } = new(Loss.Maximum);

    internal Loss Core { get; }

    /// <summary>r² up to a positive threshold δ and 2δ|r| − δ² beyond, so that outliers count for less.</summary>
    /// <remarks>With standard deviations, 1.345 is the usual threshold.</remarks>
    public static LossFunction Huber(double threshold) => new(Loss.NewHuber(threshold));

    /// <summary>The loss in words.</summary>
    public override string ToString() => Core.ToString();
}
