using System.Text.Json.Serialization;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace Qtt.IO;

/// <summary>A train's whole error in the fronts' output.</summary>
internal sealed record TotalErrorJson(double Rms, double Max, double RelativeRms, string Kind)
{
    public static TotalErrorJson Of(TotalError error) =>
        new(error.Rms, error.Max, error.RelativeRms, Json.NameOf(error.Kind));
}

/// <summary>In a file, all that later steps need to carry a train's error on.</summary>
internal sealed record AccuracyJson(
    ScaledJson Mean,
    ScaledJson Rms,
    ScaledJson Max,
    double RelativeRms,
    string Kind,
    double Tolerance,
    string WorstStep,
    double Growth,
    double Noise,
    [property: JsonIgnore(Condition = WhenWritingNull)] string? Formula,
    [property: JsonIgnore(Condition = WhenWritingNull)] string? Failures,
    [property: JsonIgnore(Condition = WhenWritingNull)] string? Cure
)
{
    /// <summary>Of an error that is settled, and the doubts of the steps that failed.</summary>
    public static AccuracyJson Of(KnownError error, History failures) =>
        new(
            ScaledJson.Of(error.Size.Mean),
            ScaledJson.Of(error.Size.Rms),
            ScaledJson.Of(error.Size.Max),
            error.Blame.Relative,
            Json.NameOf(error.Kind),
            error.Tolerance,
            Json.NameOf(error.Blame.Worst),
            error.Blame.Growth,
            error.Noise,
            error.Formula,
            failures.Warning,
            failures.Cure is { } cure ? Flags.Words.Say(cure) : null
        );

    /// <summary>A later release may know more kinds of error and of step.</summary>
    public KnownError ToError() =>
        new(
            new Norms(Mean.ToNumber(), Rms.ToNumber(), Max.ToNumber()),
            Json.Member<ErrorKind>(Kind) ?? ErrorKind.Estimate,
            new Blame(Json.Member<Step>(WorstStep) ?? Step.Many, Growth, RelativeRms)
        )
        {
            Tolerance = Tolerance,
            Noise = Noise,
            Formula = Formula,
        };
}

/// <summary>Mantissa·2^Exponent, for a size that may be beyond a double.</summary>
internal sealed record ScaledJson(double Mantissa, long Exponent)
{
    public static ScaledJson Of(WideNumber size) => new(size.Mantissa, size.Exponent);

    public WideNumber ToNumber() => new(Mantissa, Exponent);
}
