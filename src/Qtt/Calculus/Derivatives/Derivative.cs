namespace Qtt;

/// <summary>A derivative by finite differences, and how far to trust it.</summary>
public sealed class Derivative
{
    internal Derivative(Outcome<AnyTrain> derivative)
    {
        Train = derivative.Value.Parts;
        Step = derivative.Figures[Figure.Step];
        RelativeErrorEstimate = derivative.Figures[Figure.RelativeErrorEstimate];
        PointErrorEstimate = derivative.Figures[Figure.PointErrorEstimate];
        Warning = Train.Warning;
    }

    /// <summary>The derivative, on the same grid.</summary>
    public TensorTrain Train { get; }

    /// <summary>The distance between the stencil's points.</summary>
    public double Step { get; }

    /// <summary>
    /// The relative RMS error, judged from the next longer step and all shorter ones; NaN if the axis has room for
    /// only one.
    /// </summary>
    public double RelativeErrorEstimate { get; }

    /// <summary>The error at the worst point, relative to the derivative's largest value, judged likewise.</summary>
    public double PointErrorEstimate { get; }

    /// <summary>Why the derivative is not to be trusted; null if it is.</summary>
    public string? Warning { get; }
}
