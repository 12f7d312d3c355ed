using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Output;

/// <summary>A new train, its RMS error, any figures to print, and any reason of its own to doubt it.</summary>
internal sealed record Derived(AnyTrain Train, double? RmsError, Figure[] Figures, string? Warning = null)
{
    /// <summary>Whether a rank cap kept it from its tolerance.</summary>
    public bool IsCapped { get; init; }

    /// <summary>The warning of a second source.</summary>
    public string? Inherited { get; init; }

    /// <summary>Where its variables came from, if a transform has changed that.</summary>
    public Dictionary<int, Origin>? Origins { get; init; }

    /// <summary>After a rounding. Both errors are relative: its own, and that of its sources, if known.</summary>
    public static Derived Of(AnyTrain train, double own, double? inherited, RoundingOptions options)
    {
        bool isCapped = train.Shape.MaxRank >= options.MaxRank && own > Precision.Acceptable(options.Tolerance);
        string? warning = isCapped
            ? FormattableString.Invariant($"a rank cap that discarded a relative error of {own:0.0e+0}")
            : null;
        double? error = own > Precision.Acceptable(0) ? own + (inherited ?? 0) : own + inherited;
        return new Derived(train, error * train.Rms, [new Figure("relativeError", own)], warning)
        {
            IsCapped = isCapped,
        };
    }
}
