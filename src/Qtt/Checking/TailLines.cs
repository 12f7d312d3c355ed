using Qtt.Grids;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// In many variables an error often lies in the tail of one, with the others at the function's mass. Neither a uniform
/// point nor one drawn by mass is ever there, so this reads lines through the mass. With one point drawn by the square
/// and the rest uniform, the ratio of a line's summed squares is an unbiased estimate of the whole grid's.
/// </summary>
internal sealed class TailLines(GridFunction function, MergedTrain train, TrainMass mass)
{
    public const int MostPoints = TrainMass.FirstPoints * PointsOnLine;

    private const int FewestVariables = 4;
    private const int PointsOnLine = 24;
    private const int FewestLines = 64;

    // Where the square is this many times its mean, few uniform points fall.
    private const double Concentrated = 100;

    // Points drawn by mass see the rest of a line, which must not count twice.
    private const double ShareInTail = 1e-2;

    private readonly Grid grid = function.Grid;

    private int LineCount => Math.Clamp(4 * grid.Dimensions, FewestLines, TrainMass.FirstPoints);

    /// <summary>As those of the sample. There are none where uniform points see enough.</summary>
    public IEnumerable<Func<FastRandom, Reading>> Batches()
    {
        if (grid.Dimensions < FewestVariables || mass.IsZero || !IsConcentrated())
        {
            return [];
        }

        int linesInBatch = Math.Max(1, PointBatch.CountFor(grid.SiteCount) / PointsOnLine);
        return Enumerable
            .Range(0, LineCount)
            .Chunk(linesInBatch)
            .Select(Func<FastRandom, Reading> (lines) => random => Read(lines, random));
    }

    private bool IsConcentrated()
    {
        const int Tried = 16;
        using PointBatch points = PointBatch.Of(mass.First.AsSpan(0, Tried * grid.SiteCount), grid.SiteCount);
        double[] entries = new double[Tried];
        Evaluation.Run(train, points, entries);
        return entries.Average(mass.LogDensity) > Math.Log(Concentrated);
    }

    private Reading Read(int[] lines, Random random)
    {
        int[] digits = [.. lines.SelectMany(line => PointsOn(line, random))];
        Reading reading = new(function, train, PointBatch.Of(digits, grid.SiteCount));
        Borrowed<double> logWeights = new(reading.Points.Count);
        double logShare = Math.Log((double)grid.Dimensions / LineCount) + (2 * mass.LogRms);
        for (int start = 0; start < reading.Points.Count; start += PointsOnLine)
        {
            ReadOnlySpan<double> entries = reading.Entries.Span.Slice(start, PointsOnLine);
            double length = Statistics.Length(entries);
            double highest = length * Math.Sqrt(ShareInTail / PointsOnLine);
            for (int point = 0; point < PointsOnLine; point++)
            {
                bool isInTail = Math.Abs(entries[point]) < highest;
                logWeights.Span[start + point] = isInTail ? logShare - (2 * Math.Log(length)) : double.NegativeInfinity;
            }
        }

        reading.LogWeights = logWeights;
        return reading;
    }

    /// <summary>The lines take the variables in turn, or are spread evenly over them.</summary>
    private List<int> PointsOn(int line, Random random)
    {
        int axis = (int)((long)line * grid.Dimensions / LineCount);
        int[] point = mass.First.AsSpan(line * grid.SiteCount, grid.SiteCount).ToArray();
        List<int> digits = [.. point];
        for (int drawn = 1; drawn < PointsOnLine; drawn++)
        {
            foreach (int site in grid.SitesOf(axis))
            {
                point[site] = random.Next(grid.ModeSizes[site]);
            }

            digits.AddRange(point);
        }

        return digits;
    }
}
