namespace Qtt.Checking;

/// <summary>
/// In many variables a faint part of a function, far from its mass, can hold most of the error. No sampled point is
/// there, but a climb finds its top. Points drawn by the error on the lines through that top then weigh the hill.
/// </summary>
internal sealed class ErrorHill(Grid grid, Comparison comparison, int[] top)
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
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            int[] sites = LeadingSites(axis, out int cells);
            double[] chances = ChancesAlong(sites, cells);
            for (int draw = 0; draw < Draws; draw++)
            {
                int cell = Pick(chances, random.NextDouble());
                Write(cell, sites, digits.AsSpan(draw * grid.SiteCount));
                logWeights[draw] -= Math.Log(cells * chances[cell]);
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

    private int[] LeadingSites(int axis, out int cells)
    {
        List<int> sites = [];
        cells = 1;
        foreach (int site in grid.SitesOf(axis))
        {
            if (grid.ModeSizes[site] > MostCells / cells)
            {
                break;
            }

            cells *= grid.ModeSizes[site];
            sites.Add(site);
        }

        return [.. sites];
    }

    private double[] ChancesAlong(int[] sites, int cells)
    {
        int[] line = [.. Enumerable.Repeat(top, cells).SelectMany(point => point)];
        for (int cell = 0; cell < cells; cell++)
        {
            Write(cell, sites, line.AsSpan(cell * grid.SiteCount));
        }

        double[] errors = comparison.Add(line);
        double length = Statistics.Length(errors);
        return Array.ConvertAll(errors, error => Math.Pow(error / length, 2));
    }

    private void Write(int cell, int[] sites, Span<int> point)
    {
        foreach (int site in sites)
        {
            (cell, point[site]) = Math.DivRem(cell, grid.ModeSizes[site]);
        }
    }
}
