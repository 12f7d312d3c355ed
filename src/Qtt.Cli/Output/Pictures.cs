using System.Text;
using Qtt.IO;
using ScottPlot;
using ScottPlot.Plottables;

namespace Qtt.Cli.Output;

/// <summary>The plots, drawn with ScottPlot.</summary>
internal static class Pictures
{
    private const int Width = 900;
    private const int Height = 600;
    private const int PointsOnCurve = 8192;
    private const int PointsOnSide = 384;
    private const int LongestTitle = 80;

    // The archive brings a font, since a bare machine may have none.
    static Pictures()
    {
        const string Font = "DejaVu Sans";
        string stem = Path.Join(AppContext.BaseDirectory, "DejaVuSans");
        if (File.Exists($"{stem}.ttf"))
        {
            Fonts.AddFontFile(Font, $"{stem}.ttf");
            Fonts.AddFontFile(Font, $"{stem}-Bold.ttf", bold: true);
            Fonts.Default = Font;
        }
    }

    public delegate IEnumerable<double> Evaluator(IEnumerable<double[]> points);

    public static void RequireFormat(string path)
    {
        if (!TrainFile.HasExtension(path, ".png", ".svg"))
        {
            throw new QttInputException($"cannot draw into {path}: name a .png or .svg file");
        }

        AtomicFile.RequireWritable(path);
    }

    public static void Save(string path, string title, Action<Plot> draw)
    {
        using Plot plot = new();
        draw(plot);
        title = Terminal.Plain(title);
        plot.Title(title.Length <= LongestTitle ? title : $"{title[..(LongestTitle - 3)]}...");
        byte[] bytes = TrainFile.HasExtension(path, ".svg")
            ? Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, Height))
            : plot.GetImageBytes(Width, Height, ImageFormat.Png);
        AtomicFile.Write(path, stream => stream.Write(bytes));
    }

    /// <summary>The curve also passes through the peaks, which even steps could miss.</summary>
    public static void Curve(Plot plot, Evaluator evaluate, AxisView across, double[] peaks, string? label)
    {
        double[] xs = [.. across.Coordinates(PointsOnCurve).Concat(peaks.Where(across.Surrounds)).Order()];
        double[] ys = [.. evaluate(xs.Select(x => new[] { x }))];
        Scatter line = plot.Add.ScatterLine(xs, ys);
        line.LineWidth = 1.5f;
        line.LegendText = label ?? "";
        plot.XLabel(across.Label);
    }

    public static void HeatMap(Plot plot, Evaluator evaluate, AxisView across, AxisView up)
    {
        double[] xs = across.Coordinates(PointsOnSide);
        double[] ys = up.Coordinates(PointsOnSide);
        IEnumerable<double[]> points = ys.SelectMany(y => xs.Select(x => new[] { x, y }));
        double[][] rows = [.. evaluate(points).Chunk(xs.Length)];
        Map(plot, rows, new CoordinateRect(xs[0], xs[^1], ys[0], ys[^1]), "");
        plot.XLabel(across.Label);
        plot.YLabel(up.Label);
    }

    public static void Ranks(Plot plot, IReadOnlyList<int> ranks)
    {
        int[] withEnds = [1, .. ranks, 1];
        int[] bonds = [.. Enumerable.Range(0, withEnds.Length)];
        plot.Add.Scatter(bonds, withEnds);
        plot.Axes.SetLimitsY(0, 1.08 * ranks.DefaultIfEmpty(1).Max());
        plot.XLabel("bond");
        plot.YLabel("rank");
    }

    public static void Steps(Plot plot, IReadOnlyList<BuildProgress> steps)
    {
        static double[] Row(BuildProgress step) => [.. step.Ranks.Select(rank => (double)rank).DefaultIfEmpty(1)];

        CoordinateRect centres = new(1, Math.Max(2, steps[0].Ranks.Length), 1, Math.Max(2, steps.Count));
        Map(plot, [.. steps.Select(Row)], centres, "rank");
        plot.XLabel("bond");
        plot.YLabel("Clenshaw step");
    }

    /// <summary>
    /// The first row is at the bottom, and the rectangle runs through the centres of the outer cells.
    /// </summary>
    private static void Map(Plot plot, double[][] rows, CoordinateRect centres, string label)
    {
        int columns = rows[0].Length;
        double[,] cells = new double[rows.Length, columns];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                cells[rows.Length - 1 - row, column] = rows[row][column];
            }
        }

        Heatmap map = plot.Add.Heatmap(cells);
        double halfWidth = centres.Width / Math.Max(1, columns - 1) / 2;
        double halfHeight = centres.Height / Math.Max(1, rows.Length - 1) / 2;
        map.Rectangle = new CoordinateRect(
            centres.Left - halfWidth,
            centres.Right + halfWidth,
            centres.Bottom - halfHeight,
            centres.Top + halfHeight
        );
        map.Colormap = new ScottPlot.Colormaps.Viridis();
        plot.Add.ColorBar(map).Label = label;
        plot.Axes.Margins(0, 0);
        plot.HideGrid();
    }
}
