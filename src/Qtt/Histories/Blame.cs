namespace Qtt;

/// <summary>The kinds of step in which a relative error can grow. Files hold their names.</summary>
internal enum Step
{
    /// <summary>No one step stands out.</summary>
    Many,

    /// <summary>One that missed its tolerance, and has a doubt of its own.</summary>
    Failed,
    Sum,
    Product,

    /// <summary>A product with a spectrum.</summary>
    Filter,
    Part,
    Composition,
    Slice,
    Marginal,
    Derivative,
    Convolution,
    Operator,

    /// <summary>Keeping a part of the box, or of its points.</summary>
    Selection,
    Interpolation,

    /// <summary>An antiderivative or a running sum.</summary>
    Accumulation,

    /// <summary>A function of an operator, or its spectral density.</summary>
    Series,

    /// <summary>A linear system, a level or a motion.</summary>
    Equation,
}

/// <summary>The step of a history in which the relative error grew most.</summary>
/// <param name="Worst">That step.</param>
/// <param name="Growth">The factor by which it grew there.</param>
/// <param name="Relative">The relative RMS error when it was last found.</param>
internal sealed record Blame(Step Worst, double Growth, double Relative)
{
    // An ordinary step adds an error as large as that which it is given.
    private const double OrdinaryGrowth = 4;

    /// <summary>
    /// The step since then, if any. Its growth needs the size of its result, which exact algebra does not wait for.
    /// </summary>
    public Step? Pending { get; init; }

    public static Blame None(double relative) => new(Step.Many, OrdinaryGrowth, relative);

    /// <summary>Once the relative error is known. What stays below a tolerance is no growth.</summary>
    public Blame Settled(double relative, double tolerance)
    {
        double growth = relative / Math.Max(Relative, Precision.Acceptable(tolerance));
        return growth > Growth && Pending is { } step ? new(step, growth, relative) : new(Worst, Growth, relative);
    }
}
