namespace Qtt;

/// <summary>
/// How far a train is from the function that it stands for. It is absolute, since a product or a difference can be far
/// smaller than its operands.
/// </summary>
internal sealed record KnownError(Norms Size, ErrorKind Kind, Blame Blame)
{
    /// <summary>The relative error that cores from elsewhere are taken to have.</summary>
    public const double OfData = 1e-12;

    /// <summary>The relative error of a train that is nothing but error.</summary>
    public const double Boundless = 1e100;

    /// <summary>The loosest of the steps so far.</summary>
    public double Tolerance { get; init; }

    /// <summary>The function as one formula of the grid's variables, if the history is short and has one.</summary>
    public string? Formula { get; init; }

    /// <summary>The relative round-off of that formula, if the train was measured against it.</summary>
    public double Noise { get; init; }

    /// <summary>The relative error above which a train is in doubt.</summary>
    /// <remarks>A step that just keeps a very loose tolerance leaves some room for its operands' error.</remarks>
    public double Limit => Math.Max(Math.Clamp(100 * Tolerance, 1e-4, 1e-2), 1.25 * Tolerance);

    /// <summary>
    /// The same for a single point, as a share of the largest value. One step may cost a third of it.
    /// </summary>
    public double LimitAtPoints => Math.Max(1e-2, 3 * Precision.PointFactor * Tolerance);

    public static KnownError OfNumber(double value) =>
        new(default, ErrorKind.Bound, Blame.None(0)) { Formula = FormattableString.Invariant($"{value:R}") };

    /// <summary>Of a step's result, with no formula yet. The operands' blame must be settled.</summary>
    public static KnownError After(Step step, Norms size, params IReadOnlyList<KnownError> operands)
    {
        ErrorKind kind = operands.Select(operand => operand.Kind).Append(ErrorKind.Bound).Max();
        Blame blame = operands.Select(operand => operand.Blame).MaxBy(own => own.Relative)!;
        return new(size, kind, blame with { Pending = step })
        {
            Tolerance = operands.Max(operand => operand.Tolerance),
        };
    }

    /// <summary>With its relative error, given the train's RMS value.</summary>
    public KnownError At(WideNumber rms)
    {
        double relative = Size.Rms.Sign == 0 ? 0 : Size.Rms.Over(rms).ToDouble();
        return this with { Blame = Blame.Settled(Math.Min(relative, Boundless), Tolerance) };
    }

    /// <summary>With what a step has added that keeps the function, such as a rounding.</summary>
    public KnownError Plus(Norms loss, ErrorKind kind = ErrorKind.Bound) =>
        this with
        {
            Size = Size + loss,
            Kind = Kind > kind ? Kind : kind,
        };

    public KnownError Within(double tolerance) => this with { Tolerance = Math.Max(Tolerance, tolerance) };

    public KnownError During(Step step) => this with { Blame = Blame with { Pending = step } };
}
