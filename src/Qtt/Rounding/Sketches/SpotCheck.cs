using System.Runtime.CompilerServices;
using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>Measures a rounding's error at a few fixed points. Each train of a recursion is evaluated once.</summary>
internal sealed class SpotCheck(Workspace workspace, SiteWeights sites, Random random)
{
    private const int Points = 24;

    private readonly DeviceMatrix digits = workspace.Upload(DrawDigits(sites, random), Points, sites.Count);
    private readonly ConditionalWeakTable<DeviceTrain, double[]> known = [];

    public SiteWeights Sites { get; } = sites;

    /// <summary>
    /// The norm of result − sum, estimated from the points, in the sum's units. The sum's products must be entrywise.
    /// </summary>
    public double Error(ImplicitTrain sum, DeviceTrain result)
    {
        double[] errors = [.. ValuesOf(result)];
        foreach (Term term in sum.Terms)
        {
            double scale = term.Scale.InUnits(sum.Exponent);
            double[] train = ValuesOf(term.Train);
            double[]? factor = term.Factor is null ? null : ValuesOf(term.Factor);
            for (int point = 0; point < Points; point++)
            {
                errors[point] -= scale * train[point] * (factor?[point] ?? 1);
            }
        }

        return Math.Sqrt(errors.Average(error => error * error)) / Sites.RmsPerNorm;
    }

    private static double[] DrawDigits(SiteWeights sites, Random random)
    {
        double[] digits = new double[Points * sites.Count];
        for (int index = 0; index < digits.Length; index++)
        {
            digits[index] = random.Next(sites.ModeSizes[index % sites.Count]);
        }

        return digits;
    }

    private double[] ValuesOf(DeviceTrain train) =>
        known.GetOrAdd(train, _ => DeviceEvaluation.Run(workspace, train, digits));
}
