using System.Numerics;
using Qtt.Fitting;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>What one site's digits make of the open cells before it.</summary>
/// <param name="Children">For each open cell and digit, the next open cell, or ~ the index of a finished one.</param>
/// <param name="Finished">The Chebyshev coefficients of the cells that a polynomial fits.</param>
/// <param name="Chances">For each of the next open cells, the share of the grid that reaches it.</param>
internal sealed record CellLevel(int[] Children, List<double[]> Finished, List<double> Chances);

/// <summary>
/// Follows a sum of one term per site digit by digit. A cell is the window in which the digits still to come can move
/// the sum. It stays open until a low degree fits the function there, at the latest when it is one point.
/// </summary>
internal sealed class CellTree
{
    public const int Degree = 24;
    public const int Length = Degree + 1;

    private static readonly LobattoRule Rule = new(Degree);

    // One variable needs a few cells for each feature. Sums whose prefixes do not merge need millions.
    private const int MostOpenCells = 1 << 17;

    private const int CellsWorthALook = 1 << 13;

    private readonly Profile profile;
    private readonly SiteSum sum;

    private CellTree(Profile profile, SiteSum sum)
    {
        this.profile = profile;
        this.sum = sum;
    }

    /// <summary>Once the cells are many, it asks whether the function needs too high a rank at that bond.</summary>
    public static CellLevel[] Grow(Profile profile, SiteSum sum, double tolerance, Func<int, bool> isOutOfReach) =>
        new CellTree(profile, sum).Grow(new WindowFit(profile, tolerance, Rule), isOutOfReach);

    private CellLevel[] Grow(WindowFit fit, Func<int, bool> isOutOfReach)
    {
        CellLevel[] levels = new CellLevel[sum.Grid.SiteCount];
        List<Cell> open = [new Cell(0, sum.Mean, 1)];
        for (int site = 0; site < levels.Length; site++)
        {
            if ((long)open.Count * sum.Grid.ModeSizes[site] > 2 * MostOpenCells)
            {
                throw new MethodRefusedException($"the function needs more than {MostOpenCells} pieces at once");
            }

            if (open.Count > CellsWorthALook && isOutOfReach(site))
            {
                throw new MethodRefusedException($"the pieces would need a rank of many thousands");
            }

            (List<Cell> cells, int[] cellOf) = Divide(open, site);
            BigInteger length = cells.Count == 0 ? 0 : PointsAfter(site);
            double[]?[] fits = fit.Run([.. cells.Select(cell => WindowOf(cell, site + 1, length))]);

            open = [];
            List<double[]> finished = [];
            int[] places = new int[cells.Count];
            foreach ((int index, double[]? coefficients) in fits.Index())
            {
                places[index] = coefficients is null ? open.Count : ~finished.Count;
                if (coefficients is null)
                {
                    open.Add(cells[index]);
                }
                else
                {
                    finished.Add(coefficients);
                }
            }

            int[] children = Array.ConvertAll(cellOf, cell => places[cell]);
            levels[site] = new CellLevel(children, finished, open.ConvertAll(cell => cell.Chance));
        }

        return levels;
    }

    private BigInteger PointsAfter(int site) =>
        sum.Grid.Axes is [Axis axis] ? BigInteger.Pow(axis.Base, axis.Digits - 1 - site) : 0;

    /// <summary>On one axis the ends are the grid's own coordinates, so that a jump falls where it should.</summary>
    private Interval WindowOf(Cell cell, int bond, BigInteger length)
    {
        if (sum.Grid.Axes is [Axis axis])
        {
            BigInteger first = cell.Prefix * length;
            return new Interval(axis.Coordinate(first), axis.Coordinate(first + length - 1));
        }

        Interval window = new(cell.Centre - sum.Reach[bond], cell.Centre + sum.Reach[bond]);
        return window.Within(profile.Range.Low, profile.Range.High) with { Undefined = false };
    }

    /// <summary>The cells that a site's digits lead to, and which of them for each parent and digit.</summary>
    private (List<Cell> Cells, int[] CellOf) Divide(List<Cell> parents, int site)
    {
        int mode = sum.Grid.ModeSizes[site];
        bool isLine = sum.Grid.Dimensions == 1;
        List<Cell> children = new(parents.Count * mode);
        foreach (Cell parent in parents)
        {
            for (int digit = 0; digit < mode; digit++)
            {
                BigInteger prefix = isLine ? (parent.Prefix * mode) + digit : 0;
                children.Add(parent.Moved(sum[site, digit]) with { Prefix = prefix, Chance = parent.Chance / mode });
            }
        }

        return isLine ? (children, [.. Enumerable.Range(0, children.Count)]) : Merged(children, site);
    }

    /// <summary>Prefixes of several variables that give the same sum, to round-off, are one cell.</summary>
    private (List<Cell> Cells, int[] CellOf) Merged(List<Cell> children, int site)
    {
        double blur = Math.Min(4 * Precision.Epsilon * profile.Range.Magnitude, Math.Abs(sum[site, 0]) / 4);
        List<Cell> cells = [];
        int[] cellOf = new int[children.Count];
        foreach ((int index, Cell child) in children.Index().OrderBy(entry => entry.Item.Centre))
        {
            if (cells.Count > 0 && child.Centre - cells[^1].Centre <= blur)
            {
                cells[^1] = cells[^1] with { Chance = cells[^1].Chance + child.Chance };
            }
            else
            {
                cells.Add(child);
            }

            cellOf[index] = cells.Count - 1;
        }

        return (cells, cellOf);
    }

    /// <summary>The prefix is the digits so far as a number, on one axis only.</summary>
    private readonly record struct Cell(BigInteger Prefix, double Centre, double Chance)
    {
        // What rounding took from the centre. Over hundreds of digits, equal sums would drift apart without it.
        private double Lost { get; init; }

        public Cell Moved(double step)
        {
            (double sum, double error) = Precision.TwoSum(Centre, step);
            (double centre, double lost) = Precision.TwoSum(sum, error + Lost);
            return this with { Centre = centre, Lost = lost };
        }
    }
}
