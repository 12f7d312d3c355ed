using Qtt;
using ScottPlot;
using ScottPlot.Plottables;

namespace PaperStudy;

/// <summary>One point of a curve.</summary>
internal sealed record Run(string Curve, double X, string Formula, Qtt.Grid Grid, BuildOptions Options);

/// <summary>Runs builds, and writes their figures and one table into a folder.</summary>
internal sealed class Study : IDisposable
{
    private const int PanelWithLegend = 2;
    private const double SampledTolerance = 1e-8;

    private readonly string folder;
    private readonly StreamWriter table;

    public Study(string folder)
    {
        this.folder = Directory.CreateDirectory(folder).FullName;
        table = File.CreateText(Path.Join(folder, "results.csv"));
        table.WriteLine("figure,curve,x,degree,maxError,maxRank,seconds,evaluations");
    }

    /// <summary>
    /// Error, rank, time and evaluations side by side. The error is the paper's: the mean of the maxima of ten sets of
    /// 1,000 points.
    /// </summary>
    public void Figure(string name, string label, IEnumerable<Run> runs)
    {
        string[] quantities =
        [
            "log10 sampled max error",
            "largest rank",
            "log10 seconds",
            "log10 function evaluations",
        ];
        Plot[] panels = [.. quantities.Select(quantity => Panel(label, quantity))];
        foreach (IGrouping<string, Run> curve in runs.GroupBy(run => run.Curve))
        {
            double[] xs = [.. curve.Select(run => run.X)];
            double[][] points = [.. curve.Select(run => Measure(name, run))];
            foreach ((int index, Plot panel) in panels.Index())
            {
                double[] ys = [.. points.Select(point => point[index])];
                panel.Add.Scatter(xs, ys).LegendText = index == PanelWithLegend ? curve.Key : "";
            }
        }

        Save(name, panels);
    }

    /// <summary>How the Monte Carlo estimates of one train's error settle as the points grow.</summary>
    public void SampledError(string formula, Qtt.Grid grid, int[] counts)
    {
        TensorTrain train = TrainBuilder.Build(formula, grid, new BuildOptions { Tolerance = SampledTolerance }).Train;
        MonteCarloError[] errors = [.. counts.Select(count => MonteCarloError.Measure(train, formula, count))];
        Plot max = SpreadPanel("max error", counts, [.. errors.Select(error => error.Max)]);
        Plot rms = SpreadPanel("RMS error", counts, [.. errors.Select(error => error.Rms)]);
        Save("sampled-error", [max, rms]);
    }

    public void Dispose() => table.Dispose();

    private static Plot Panel(string across, string up)
    {
        Plot panel = new();
        panel.XLabel(across);
        panel.YLabel(up);
        return panel;
    }

    private static Plot SpreadPanel(string quantity, int[] counts, Spread[] spreads)
    {
        Plot panel = Panel("log10 points", $"{quantity}, in tolerances");
        double[] xs = [.. counts.Select(count => Math.Log10(count))];
        double[] means = [.. spreads.Select(spread => spread.Mean / SampledTolerance)];
        double[] deviations = [.. spreads.Select(spread => spread.Deviation / SampledTolerance)];
        ErrorBar bars = panel.Add.ErrorBar(xs, means, deviations);
        bars.Color = panel.Add.Scatter(xs, means).Color;
        return panel;
    }

    private double[] Measure(string figure, Run run)
    {
        BuildResult result = TrainBuilder.Build(run.Formula, run.Grid, run.Options);
        BuildReport report = result.Report;
        double error = MonteCarloError.Measure(result.Train, run.Formula).Max.Mean;
        string cost = $"{report.MaxRank},{report.Seconds:G3},{report.FunctionEvaluations}";
        table.WriteLine($"{figure},\"{run.Curve}\",{run.X:G4},{report.Degree},{error:0.0e+0},{cost}");
        return
        [
            Math.Log10(Math.Max(error, 1e-17)),
            report.MaxRank,
            Math.Log10(report.Seconds),
            Math.Log10(report.FunctionEvaluations),
        ];
    }

    private void Save(string name, Plot[] panels)
    {
        Multiplot figure = new();
        figure.Subplots.RemoveAt(0);
        foreach (Plot panel in panels)
        {
            figure.AddPlot(panel);
        }

        figure.Layout = new ScottPlot.MultiplotLayouts.Columns();
        string path = Path.Join(folder, $"{name}.png");
        figure.SavePng(path, 460 * panels.Length, 400);
        Console.WriteLine(path);
    }
}
