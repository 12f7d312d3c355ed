using System.Runtime.CompilerServices;
using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>Measures a rounding's error at a few fixed points. Each train of a recursion is evaluated once.</summary>
internal sealed class SpotCheck
{
    private const int Points = 24;

    private readonly Workspace workspace;
    private readonly DeviceMatrix digits;
    private readonly ConditionalWeakTable<DeviceTrain, double[]> known = [];

    public SpotCheck(Workspace workspace, SiteWeights sites, Random random)
    {
        (this.workspace, Sites) = (workspace, sites);
        digits = workspace.Upload([.. Enumerable.Range(0, Points * sites.Count).Select(index => (double)random.Next(sites.ModeSizes[index % sites.Count]))], Points, sites.Count);
    }

    public SiteWeights Sites { get; }

    /// <summary>The norm of result − sum, estimated from the points, in the sum's units. The sum's products must be entrywise.</summary>
    public double Error(ImplicitTrain sum, DeviceTrain result)
    {
        double[] errors = [.. ValuesOf(result)];
        foreach (Term term in sum.Terms)
        {
            (double scale, double[] train, double[]? factor) = (term.Scale.InUnits(sum.Exponent), ValuesOf(term.Train), term.Factor is null ? null : ValuesOf(term.Factor));
            for (int point = 0; point < Points; point++)
            {
                errors[point] -= scale * train[point] * (factor?[point] ?? 1);
            }
        }

        return Math.Sqrt(errors.Average(error => error * error)) / Sites.RmsPerNorm;
    }

    private double[] ValuesOf(DeviceTrain train) => known.GetOrAdd(train, _ => BulkEvaluation.OnDevice(workspace, train, digits));
}
