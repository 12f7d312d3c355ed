using System.Globalization;
using Qtt.Methods;

namespace Qtt.Gaussians;

/// <summary>A normal density as a formula in x1, x2, …</summary>
internal static class DensityFormula
{
    // A term below round-off would only tie variables together that are separate.
    private const double LeastTerm = 1e-14;

    public static string Of(NormalModel model, double logPeak)
    {
        string Centred(int axis) =>
            model.Mean[axis] == 0 ? $"x{axis + 1}" : $"(x{axis + 1} - {Number(model.Mean[axis])})";
        string SquareOf(int[] axes, int row)
        {
            string Term(int axis) => $"{Number(model.Natural.Root[row, axis] / model.Scales[axis])}*{Centred(axis)}";

            return $"({string.Join(" + ", axes.Select(Term))})^2";
        }

        return $"exp({Number(logPeak)} - ({string.Join(" + ", AxesOfRows(model).Select(SquareOf))})/2)";
    }

    public static long TermCount(NormalModel model) => AxesOfRows(model).Sum(axes => (long)axes.Length);

    private static IEnumerable<int[]> AxesOfRows(NormalModel model)
    {
        double[] deviations = [.. Enumerable.Range(0, model.Size).Select(model.Deviation)];
        int[] AxesOf(int row) =>
            [
                .. Enumerable
                    .Range(0, row + 1)
                    .Where(axis => Math.Abs(model.Natural.Root[row, axis]) * deviations[axis] > LeastTerm),
            ];

        return Enumerable.Range(0, model.Size).Select(AxesOf);
    }

    private static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}
