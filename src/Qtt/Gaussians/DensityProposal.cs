using System.Numerics.Tensors;
using MathNet.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Methods;

namespace Qtt.Gaussians;

/// <summary>A grid point that was drawn, with the logarithm of its value over that at the mean.</summary>
/// <param name="Digits">One for each site.</param>
/// <param name="Innovations">Each variable's distance from its conditional mean, in conditional deviations.</param>
internal sealed record Drawn(int[] Digits, double[] Innovations)
{
    public double LogValue => -Summed.Squares(Innovations) / 2;

    /// <summary>The logarithm of its chance, for a point that was drawn at random.</summary>
    public double LogChance { get; init; }
}

/// <summary>
/// Draws grid points one variable at a time, each from its conditional distribution within the box. Some draws are
/// narrower, as the density's square is; some are wider, most of all over a few variables, since errors live in the
/// tails too.
/// </summary>
internal sealed class DensityProposal
{
    // Beyond so many deviations a normal tail is below round-off.
    private const double Far = 8.5;

    // A cell narrower than this many deviations has the chance that its middle suggests.
    private const double NarrowCell = 1e-2;

    private readonly Grid grid;
    private readonly Whitening whitening;
    private readonly ScaledAxis[] axes;
    private readonly Component[] components;

    // Where each row of the root begins to count, so that a chain costs no more than its length.
    private readonly int[] firstColumns;

    public DensityProposal(NormalModel model, Grid grid)
    {
        this.grid = grid;
        whitening = model.In(grid.AxisOrder);
        axes = [.. whitening.Order.Select(axis => model.AxisOf(grid, axis))];

        // Wider than this in all variables, draws would say nothing of the density.
        double overall = 1 + Math.Min(0.6, 2 / Math.Sqrt(Size));
        components =
        [
            new(0.25, 1, null),
            new(0.15, Math.Sqrt(0.5), null),
            new(0.15, overall, null),
            new(0.25, 3, 2),
            new(0.2, 1.8, 8),
        ];
        int FirstColumn(int row) =>
            Enumerable.Range(0, row + 1).First(column => Math.Abs(whitening.Root[row, column]) > 1e-14);

        firstColumns = [.. Enumerable.Range(0, axes.Length).Select(FirstColumn)];
    }

    public int Size => axes.Length;

    public Drawn Draw(Random random)
    {
        Component chosen = Choose(random.NextDouble());
        int start = chosen.Window is int window ? random.Next(1 - window, Size) : 0;
        double[] logChances = new double[components.Length * Size];
        double Innovation(int place, double low, double high)
        {
            bool isInside = place >= start && place < start + (chosen.Window ?? Size);
            return Truncated(random, isInside ? chosen.Deviation : 1, low, high);
        }

        Drawn drawn = Walk(Innovation, logChances);
        return drawn with { LogChance = Mixed(logChances) };
    }

    /// <summary>The grid point that has most nearly these innovations.</summary>
    public Drawn Nearest(double[] innovations) => Walk((place, _, _) => innovations[place], []);

    public Drawn At(int[] digits)
    {
        double Coordinate(ScaledAxis axis, int place) =>
            axis.Start
            + axis.Places.Select((value, digit) => value * digits[grid.SitesOf(whitening.Order[place])[digit]]).Sum();

        HostMatrix point = new([.. axes.Select(Coordinate)], Size, 1);
        return new Drawn(digits, (whitening.Root * point).Values);
    }

    /// <summary>The logarithm of a standard normal variable's chance to lie in a range.</summary>
    private static double LogBetween(double low, double high)
    {
        if (low < -Far && high > Far)
        {
            return 0;
        }

        if (low + high < 0)
        {
            return LogBetween(-high, -low);
        }

        double chance = (SpecialFunctions.Erfc(low / Math.Sqrt(2)) - SpecialFunctions.Erfc(high / Math.Sqrt(2))) / 2;
        return chance > 1e-300 ? Math.Log(chance) : (-low * low / 2) - Math.Log(Math.Max(1, low) * Math.Sqrt(Math.Tau));
    }

    private static double LogOfCell(double middle, double width) =>
        width < NarrowCell
            ? Math.Log(width / Math.Sqrt(Math.Tau)) - (middle * middle / 2)
            : LogBetween(middle - (width / 2), middle + (width / 2));

    /// <summary>A normal variable of mean zero within a range.</summary>
    private static double Truncated(Random random, double deviation, double low, double high)
    {
        if (low + high < 0)
        {
            return -Truncated(random, deviation, -high, -low);
        }

        double unit = deviation * Math.Sqrt(2);
        double tail = double.Lerp(
            SpecialFunctions.Erfc(low / unit),
            SpecialFunctions.Erfc(high / unit),
            random.NextDouble()
        );
        return tail > 1e-300 ? Math.Clamp(unit * SpecialFunctions.ErfcInv(tail), low, high) : low;
    }

    private Component Choose(double uniform)
    {
        int index = 0;
        for (
            double below = components[0].Share;
            below <= uniform && index < components.Length - 1;
            below += components[index].Share
        )
        {
            index++;
        }

        return components[index];
    }

    /// <summary>Fills in, if there is room, each variable's chance with each component's deviation.</summary>
    private Drawn Walk(Func<int, double, double, double> innovation, Span<double> logChances)
    {
        int[] digits = new int[grid.SiteCount];
        double[] point = new double[Size];
        double[] innovations = new double[Size];
        Span<int> own = new int[axes.Max(axis => axis.Places.Length)];
        for (int place = 0; place < Size; place++)
        {
            ScaledAxis axis = axes[place];
            Range earlier = firstColumns[place]..place;
            double gain = whitening.Root[place, place];
            double cell = gain * axis.Spacing;
            double first =
                Summed.Products(whitening.Root.Row(place)[earlier], point.AsSpan(earlier)) + (gain * axis.Start);
            double low = first - (cell / 2);
            double high = low + (gain * axis.Width);
            double offset = axis.Below((innovation(place, low, high) - low) / gain, own);
            point[place] = axis.Start + offset;
            innovations[place] = first + (gain * offset);
            ReadOnlySpan<int> sites = grid.SitesOf(whitening.Order[place]);
            for (int digit = 0; digit < sites.Length; digit++)
            {
                digits[sites[digit]] = own[digit];
            }

            for (int index = 0; index * Size < logChances.Length; index++)
            {
                double unit = components[index].Deviation;
                double width = Math.Max(cell, 1e-300) / unit;
                logChances[(index * Size) + place] =
                    LogOfCell(innovations[place] / unit, width) - LogBetween(low / unit, high / unit);
            }
        }

        return new Drawn(digits, innovations);
    }

    private double Mixed(double[] logChances)
    {
        ReadOnlySpan<double> plain = logChances.AsSpan(0, Size);
        double[] ratios = new double[Size];
        double mixed = double.NegativeInfinity;
        foreach ((int index, Component component) in components.Index())
        {
            TensorPrimitives.Subtract(logChances.AsSpan(index * Size, Size), plain, ratios);
            if (component.Window is not int window)
            {
                mixed = Statistics.LogSum(mixed, Math.Log(component.Share) + ratios.Sum());
                continue;
            }

            double logShare = Math.Log(component.Share / (Size + window - 1));
            double sum = 0;
            for (int end = 0; end < Size + window - 1; end++)
            {
                sum += (end < Size ? ratios[end] : 0) - (end >= window ? ratios[end - window] : 0);
                mixed = Statistics.LogSum(mixed, logShare + sum);
            }
        }

        return mixed + logChances.Take(Size).Sum();
    }

    /// <summary>A share of the draws has this deviation: in a random window of the variables, or else in all.</summary>
    private readonly record struct Component(double Share, double Deviation, int? Window);
}
