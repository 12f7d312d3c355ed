using System.Numerics;
using System.Text;
using Qtt.IO;
using ScottPlot;
using ScottPlot.Plottables;

namespace Qtt.Cli.Output;

/// <summary>The plots, drawn with ScottPlot.</summary>
internal static class Pictures
{
    private const int Width = 900, Height = 600;
    private const int PointsOnCurve = 8192, PointsOnSide = 384;
    private const int LongestTitle = 80;

    public static void RequireFormat(string path)
    {
        if (!TrainFile.HasExtension(path, ".png", ".svg"))
        {
            throw new UsageException($"cannot draw into {path}: name a .png or .svg file");
        }

        AtomicFile.RequireWritable(path);
    }

    public static void Save(string path, string title, Action<Plot> draw)
    {
        using Plot plot = new();
        draw(plot);
        title = Terminal.Plain(title);
        plot.Title(title.Length <= LongestTitle ? title : $"{title[..(LongestTitle - 3)]}...");
        byte[] bytes = TrainFile.HasExtension(path, ".svg") ? Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, Height)) : plot.GetImageBytes(Width, Height, ImageFormat.Png);
        AtomicFile.Write(path, stream => stream.Write(bytes));
    }

    /// <summary>The curve also passes through the peaks, which even steps could miss.</summary>
    public static void Curve(Plot plot, Func<IEnumerable<double[]>, IEnumerable<double>> evaluate, Axis axis, (double Lower, double Upper) window, double[] peaks, string label)
    {
        double[] xs = [.. Coordinates(axis, window, PointsOnCurve).Concat(peaks.Where(x => x > window.Lower && x < window.Upper)).Order()];
        plot.Add.ScatterLine(xs, evaluate(xs.Select(x => new[] { x })).ToArray()).LineWidth = 1.5f;
        plot.XLabel(label);
    }

    public static void HeatMap(Plot plot, Func<IEnumerable<double[]>, IEnumerable<double>> evaluate, Axis[] axes, (double Lower, double Upper)[] windows, string[] labels)
    {
        (double[] xs, double[] ys) = (Coordinates(axes[0], windows[0], PointsOnSide), Coordinates(axes[1], windows[1], PointsOnSide));
        Map(plot, [.. evaluate(ys.SelectMany(y => xs.Select(x => new[] { x, y }))).Chunk(xs.Length)], new CoordinateRect(xs[0], xs[^1], ys[0], ys[^1]), "");
        plot.XLabel(labels[0]);
        plot.YLabel(labels[1]);
    }

    public static void Ranks(Plot plot, IReadOnlyList<int> ranks)
    {
        plot.Add.Scatter(Enumerable.Range(0, ranks.Count + 2).ToArray(), ranks.Prepend(1).Append(1).ToArray());
        plot.Axes.SetLimitsY(0, 1.08 * ranks.DefaultIfEmpty(1).Max());
        plot.XLabel("bond");
        plot.YLabel("rank");
    }

    public static void Steps(Plot plot, IReadOnlyList<BuildProgress> steps)
    {
        Map(plot, [.. steps.Select(step => step.Ranks.Select(rank => (double)rank).DefaultIfEmpty(1).ToArray())], new CoordinateRect(1, Math.Max(2, steps[0].Ranks.Length), 1, Math.Max(2, steps.Count)), "rank");
        plot.XLabel("bond");
        plot.YLabel("Clenshaw step");
    }

    /// <summary>The first row is at the bottom, and the rectangle runs through the centres of the outer cells.</summary>
    private static void Map(Plot plot, double[][] rows, CoordinateRect centres, string label)
    {
        double[,] cells = new double[rows.Length, rows[0].Length];
        for (int index = 0; index < cells.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, rows[0].Length);
            cells[rows.Length - 1 - row, column] = rows[row][column];
        }

        Heatmap map = plot.Add.Heatmap(cells);
        (double across, double down) = (centres.Width / Math.Max(1, rows[0].Length - 1) / 2, centres.Height / Math.Max(1, rows.Length - 1) / 2);
        map.Rectangle = new CoordinateRect(centres.Left - across, centres.Right + across, centres.Bottom - down, centres.Top + down);
        map.Colormap = new ScottPlot.Colormaps.Viridis();
        plot.Add.ColorBar(map).Label = label;
        plot.Axes.Margins(0, 0);
        plot.HideGrid();
    }

    /// <summary>The window's grid points, or so many of them, evenly spaced.</summary>
    private static double[] Coordinates(Axis axis, (double Lower, double Upper) window, int most)
    {
        BigInteger first = axis.NearestIndex(window.Lower), span = axis.NearestIndex(window.Upper) - first;
        int steps = span > 0 ? (int)BigInteger.Min(span, most - 1) : throw new UsageException($"the window {window.Lower}:{window.Upper} holds fewer than two grid points");
        return [.. Enumerable.Range(0, steps + 1).Select(step => axis.Coordinate(first + (span * step / steps)))];
    }
}
