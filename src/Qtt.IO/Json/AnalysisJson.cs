namespace Qtt.IO;

/// <summary>A density's moments, for both fronts.</summary>
internal sealed record MomentsJson(
    double? Mass,
    double LogMass,
    double[] Mean,
    double[][] Covariance,
    MomentsJson.Errors ErrorEstimate,
    string? Warning
)
{
    public static MomentsJson Of(Moments moments)
    {
        static double[] Capped(IEnumerable<double> errors) =>
            [.. errors.Select(error => double.MinNumber(error, double.MaxValue))];

        return new(
            Json.Finite(moments.Mass.ToDouble()),
            moments.Mass.Log,
            [.. moments.Mean],
            [.. moments.Covariance.Select(row => row.ToArray())],
            new(Json.Finite(moments.MassError.ToDouble()), Capped(moments.MeanError), Capped(moments.VarianceError)),
            moments.Warning
        );
    }

    public sealed record Errors(double? Mass, double[] Mean, double[] Variance);
}

/// <summary>The least and the greatest value, for both fronts.</summary>
internal sealed record ExtremaJson(ExtremaJson.End Min, ExtremaJson.End Max)
{
    public static ExtremaJson Of((Extremum Min, Extremum Max) found)
    {
        static End EndOf(Extremum end) => new(end.Value, [.. end.At], Json.Finite(end.Bound), end.IsProved);

        return new(EndOf(found.Min), EndOf(found.Max));
    }

    public sealed record End(double Value, double[] At, double? Bound, bool Proved);
}
