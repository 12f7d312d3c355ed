using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Grids;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Lines on a new axis, built as a black box. That serves a low rank with too many waves for polynomials, and its
/// check measures the result.
/// </summary>
internal static class SampledLines
{
    // A function that needs more has no low rank on the new axis.
    private const int MostRank = 200;
    private const long MostEvaluations = 2_000_000;

    // A miss by less is in the result's error, and no reason to refuse it.
    private const double Acceptable = 1e-4;

    /// <summary>Null if the build fails.</summary>
    /// <param name="cells">The first core picks a line, and the last a Legendre coefficient on a cell.</param>
    /// <param name="frame">Where the new points lie.</param>
    /// <param name="noise">The relative error of the lines.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Fit? Build(Core[] cells, Frame frame, double noise, CancellationToken cancellation)
    {
        int lineCount = cells[0].Mode;
        Axis points = new(0, 1, frame.To.Digits, frame.To.Base);
        double Value(ReadOnlySpan<double> point)
        {
            BigInteger position = frame.Offset + (points.NearestIndex(point[1]) * frame.Stride);
            (BigInteger cell, BigInteger rest) = BigInteger.DivRem(position, frame.Step);
            HostMatrix row = cells[0].Slice(Math.Min(lineCount - 1, (int)point[0]));
            foreach ((int site, int digit) in frame.From.DigitsOf(cell).Index())
            {
                row *= cells[site + 1].Slice(digit);
            }

            int length = cells[^1].Mode;
            double[] basis = UnitLegendre.At(length, (2 * ExactCoordinates.Ratio(rest, frame.Step)) - 1);
            return (row * cells[^1].Wide * new HostMatrix(basis, length, 1))[0, 0];
        }

        // An axis needs two points, so a single line is taken twice.
        int picks = Math.Max(2, lineCount);
        Grid grid = new([new Axis(0, picks, 1, picks), points]);
        BuildOptions options = new()
        {
            Method = BuildMethod.Cross,
            Tolerance = Math.Clamp(noise, KnownError.OfData, Acceptable),
            MaxRank = MostRank,
            MaxEvaluations = MostEvaluations,
        };
        BuildResult built = TrainBuilder.Build(Value, grid, options, cancellation: cancellation);
        MeasuredError error = built.Report.Error;
        if (!(error.RelativeRms <= Acceptable))
        {
            return null;
        }

        Core[] cores = [.. built.Train.Any.RealCores.Plain];
        cores[0] = new Core(1, lineCount, cores[0].RightRank, cores[0].Values[..(lineCount * cores[0].RightRank)]);
        return new Fit(cores, error.Rms * Math.Sqrt(lineCount), error.RelativeMax);
    }
}
