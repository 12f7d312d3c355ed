using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// In many variables a faint part of a function, far from its mass, can hold most of the error. No sampled point is
/// there, but a climb finds its top. Points drawn by the error on the lines through that top then weigh the hill.
/// </summary>
internal sealed class ErrorHill(Grid grid, Comparison comparison, NearbyErrors nearby, int[] top)
{
    public const int FewestVariables = 4;

    private const int MostCells = 64;
    private const int Draws = 256;

    // A top is unseen if it is this far above the RMS error, both in itself and as a share of the value there.
    private const double Unseen = 30;

    /// <summary>Whether a top with this error and entry lies where the sample does not reach.</summary>
    public static bool IsUnseen(ErrorTally tally, double error, double entry)
    {
        MeasuredError sampled = tally.Result(exhaustive: false);
        return error > Unseen * Math.Max(sampled.Rms, sampled.RelativeRms * Math.Abs(entry));
    }

    /// <summary>The logarithm of an unbiased estimate of the whole grid's mean squared error.</summary>
    public double LogMeanSquare(Random random)
    {
        int[] digits = new int[Draws * grid.SiteCount];
        grid.DrawDigits(random, digits);
        double[] logWeights = [.. Enumerable.Repeat(-Math.Log(Draws), Draws)];
        Move[][][] lines = [.. Enumerable.Range(0, grid.Dimensions).Select(CellsOf).Where(cells => cells.Length > 1)];
        double[] onLines = nearby.Add(top, [.. lines.SelectMany(cells => cells)]);
        int start = 0;
        foreach (Move[][] cells in lines)
        {
            double[] errors = onLines[start..(start + cells.Length)];
            start += cells.Length;
            double length = Statistics.Length(errors);
            double[] chances = Array.ConvertAll(errors, error => Math.Pow(error / length, 2));
            for (int draw = 0; draw < Draws; draw++)
            {
                int cell = Pick(chances, random.NextDouble());
                foreach (Move move in cells[cell])
                {
                    digits[(draw * grid.SiteCount) + move.Site] = move.Digit;
                }

                logWeights[draw] -= Math.Log(chances.Length * chances[cell]);
            }
        }

        return comparison
            .Add(digits)
            .Zip(logWeights, (error, logWeight) => (2 * Math.Log(error)) + logWeight)
            .Aggregate(Statistics.LogSum);
    }

    private static int Pick(double[] chances, double level)
    {
        int cell = 0;
        while (cell < chances.Length - 1 && level >= chances[cell])
        {
            level -= chances[cell];
            cell++;
        }

        return cell;
    }

    /// <summary>
    /// The moves to each cell of a variable's leading digits. In a large base even the first has too many.
    /// </summary>
    private Move[][] CellsOf(int axis)
    {
        int @base = grid.Axes[axis].Base;
        Move[][] cells =
        [
            [],
        ];
        foreach (int site in grid.SitesOf(axis))
        {
            if (cells.Length * @base > MostCells)
            {
                break;
            }

            cells =
            [
                .. cells.SelectMany(
                    _ => Enumerable.Range(0, @base),
                    Move[] (cell, digit) => [.. cell, new(site, digit)]
                ),
            ];
        }

        return Array.ConvertAll(cells, Move[] (cell) => [.. cell.OrderBy(move => move.Site)]);
    }
}
