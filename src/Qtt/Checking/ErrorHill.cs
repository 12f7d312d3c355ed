using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// In many variables a faint part of a function, far from its mass, can hold most of the error. No sampled point is
/// there, but a climb finds its top. Points drawn by the error on the lines through that top then weigh the hill.
/// </summary>
internal sealed class ErrorHill(GridFunction function, BalancedTrain train, Comparison comparison, int[] top)
{
    public const int FewestVariables = 4;

    private const int MostCells = 64;
    private const int Draws = 256;

    // A top is unseen if it is this far above the RMS error, both in itself and as a share of the value there.
    private const double Unseen = 30;

    private readonly Grid grid = function.Grid;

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
        Line[] lines = ReadLines();
        TallyWorst(lines);
        foreach ((int[] sites, double[] errors) in lines)
        {
            double length = Statistics.Length(errors);
            double[] chances = Array.ConvertAll(errors, error => Math.Pow(error / length, 2));
            for (int draw = 0; draw < Draws; draw++)
            {
                int cell = Pick(chances, random.NextDouble());
                LinesThrough.WriteCell(grid, cell, sites, digits.AsSpan(draw * grid.SiteCount));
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

        return [.. sites.Order()];
    }

    private Line[] ReadLines()
    {
        using Neighbours entries = new(train, top);
        using LinesThrough values = new(function, top);
        Line Along(int axis)
        {
            int[] sites = LeadingSites(axis, out int cells);
            return new(sites, [.. values.Along(axis, sites, cells).Zip(entries.Along(sites), ErrorTally.Gap)]);
        }

        // In a large base even the first digit has too many cells, and the variable is drawn uniformly.
        return [.. Enumerable.Range(0, grid.Dimensions).Where(axis => grid.Axes[axis].Base <= MostCells).Select(Along)];
    }

    /// <summary>
    /// A comparison reads all of a point's digits, so it gets only those points that may be the worst. Where it excuses
    /// an error, no draw need go.
    /// </summary>
    private void TallyWorst(Line[] lines)
    {
        IEnumerable<(Line Line, int Cell)[]> batches = lines
            .SelectMany(line => line.Errors.Select((_, cell) => (Line: line, Cell: cell)))
            .OrderByDescending(point => point.Line.Errors[point.Cell])
            .Chunk(MostCells)
            .TakeWhile(batch => batch[0].Line.Errors[batch[0].Cell] > comparison.Tally.Largest);
        foreach ((Line Line, int Cell)[] batch in batches)
        {
            double[] errors = comparison.Add([.. batch.SelectMany(point => DigitsOf(point.Line.Sites, point.Cell))]);
            foreach (((Line line, int cell), double error) in batch.Zip(errors))
            {
                line.Errors[cell] = error;
            }
        }
    }

    private int[] DigitsOf(int[] sites, int cell)
    {
        int[] digits = [.. top];
        LinesThrough.WriteCell(grid, cell, sites, digits);
        return digits;
    }

    /// <summary>One variable's leading sites, and the error in each of their cells.</summary>
    private sealed record Line(int[] Sites, double[] Errors);
}
