using System.Numerics;
using Qtt.IO;

namespace Qtt.Tests.Histories;

public class HistoryTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 12);
    private static readonly BuildResult Rough = TrainBuilder.Build("sin(99*x^2)", Line, new() { MaxRank = 3 });
    private static readonly BuildResult Loose = TrainBuilder.Build("1/(1.1-x)", Line, new() { Tolerance = 1e-5 });

    [Fact]
    public void AReportNamesPropertiesInCSharp()
    {
        Assert.Contains("a higher MaxRank", Rough.Report.Advice);
        Assert.Equal("mine", (Rough.Report with { Advice = "mine" }).Advice);
    }

    [Fact]
    public void ADoubtFollowsItsTrainOnceThroughAlgebraOperatorsAndFiles()
    {
        using Scratch scratch = new();
        TensorTrain rough = Rough.Train;
        ComplexTrain made = TrainOperator.Diagonal(rough) * ((rough * rough) + Loose.Train).Round(1e-9).Train;
        TrainFile.Write(scratch.Path("made.npz"), Complex.ImaginaryOne * made);
        Assert.StartsWith("a build that did not converge", rough.Warning);
        Assert.Equal(rough.Warning, TrainFile.Read(scratch.Path("made.npz")).ComplexTrain.Imaginary.Warning);
        Assert.Null((Loose.Train * Loose.Train).Warning);
    }

    [Fact]
    public void AnInputThatTheFormulaDoesNotNameCastsNoDoubt()
    {
        Dictionary<string, TensorTrain> inputs = new() { ["e1"] = Rough.Train, ["g"] = Loose.Train };
        Assert.Null(TrainBuilder.Compose("2.e1*g", inputs).Train.Warning);
        Assert.NotNull(TrainBuilder.Compose("2*e1*g", inputs).Train.Warning);
    }

    [Fact]
    public void ALoopOfCappedRoundingsKeepsFewDoubtsAndTheLatest()
    {
        TensorTrain train = Loose.Train;
        RoundingResult last = null;
        for (int step = 1; step <= 40; step++)
        {
            last = (train + (step * Rough.Train)).Round(new RoundingOptions { MaxRank = 2 });
            train = last.Train;
        }

        Assert.Equal(8, train.Any.History.Doubts.Count);
        Assert.StartsWith(Rough.Train.Warning, train.Warning);
        Assert.Contains($"error of {last.RelativeError:0.0e+0}", train.Warning);
    }

    [Fact]
    public void TheKnownErrorIsNearTheTrueOneAfterAlgebraAndRounding()
    {
        TensorTrain made = ((3 * Loose.Train * Loose.Train) - Loose.Train + 1).Round(1e-6).Train;
        TensorTrain exact = TrainBuilder.Build("3/(1.1-x)^2-1/(1.1-x)+1", Line).Train;
        Assert.InRange(made.Any.KnownError.Size.Rms.ToDouble() / (made - exact).Rms(), 1, 30);
    }

    [Fact]
    public void AddingANumberKeepsTheAbsoluteErrorAndNotTheRelativeOne()
    {
        TensorTrain lifted = Loose.Train + 1e6;
        Assert.Equal(1, lifted.Error.RelativeRms * lifted.Rms() / Loose.Report.Error.Rms, 1e-3);
    }

    [Fact]
    public void NoScaleLosesAnError()
    {
        TensorTrain twice = Loose.Train + Loose.Train;
        TensorTrain[] alike = [1e305 * (1e-305 * twice), twice + (1e-300 * (1e-300 * Rough.Train))];
        Assert.All(alike, train => Assert.Equal(2, train.Error.Rms / Loose.Report.Error.Rms, 1e-6));

        double Share(TensorTrain train) => train.EstimateIntegral().Error.Over(train.Integrate()).ToDouble();
        Assert.Equal(1, Share(1e-200 * (1e-200 * twice)) / Share(twice), 1e-3);
    }

    [Fact]
    public void AnEstimateThatALoopCompoundsNeverOverflows()
    {
        TensorTrain a = TrainBuilder.Build("1+1e-3/(2-x)", Grid.Uniform(-1, 1, 4), new() { Tolerance = 1e-6 }).Train;
        TensorTrain inverse = a;
        for (int step = 0; step < 1200; step++)
        {
            inverse = (inverse * (2 - (a * inverse))).Round().Train;
        }

        Assert.Equal(a.Evaluate(0.5), ((0 * inverse) + a).Round().Train.Evaluate(0.5), 1e-13);
        Assert.InRange(inverse.Error.RelativeRms, 1, double.MaxValue);
    }

    [Fact]
    public void ADensitysMarginalKeepsTheErrorOfItsGrid()
    {
        Gaussian normal = Gaussian.FromCovariance(
            new[,]
            {
                { 1, 0.5 },
                { 0.5, 2 },
            }
        );
        TensorTrain density = normal.Build(normal.Box(6, deviations: 2), new() { Tolerance = 1e-10 }).Train;
        Estimate<TensorTrain> marginal = density.EstimateMarginal([0], rule: Quadrature.Sum);
        Assert.InRange(marginal.Value.Error.Rms, 1e-4, 1e-3);
    }

    [Fact]
    public void AFileKeepsAllOfItsMarks()
    {
        using Scratch scratch = new();
        string marks = string.Join(", and from ", Enumerable.Range(0, 12).Select(step => $"step {step}"));
        TrainFile.WriteDerived(scratch.Path("marked.h5"), Loose.Train, marks);
        Assert.Equal(marks, TrainFile.Read(scratch.Path("marked.h5")).Warning);
    }

    [Fact]
    public void ASliceKeepsItsLargestErrorThroughAFile()
    {
        using Scratch scratch = new();
        BuildResult plane = TrainBuilder.Build(
            x => Math.Cos(9 * x[0] * x[1]),
            Grid.Uniform(-1, 1, 6, 2),
            new() { Tolerance = 1e-4 }
        );
        TrainFile.Write(scratch.Path("slice.h5"), plane.Train.Slice(new Dictionary<int, double> { [0] = 0.5 }));
        TotalError error = TrainFile.Read(scratch.Path("slice.h5")).Train.Error;
        Assert.Equal(plane.Report.Error.Max, error.Max);
        Assert.InRange(error.Rms, plane.Report.Error.Rms, plane.Report.Error.Max);
    }

    [Fact]
    public void ASliceOfASpectrumReturnsToItsOwnDomain()
    {
        Grid grid = new([new Axis(0, 1, 4), new Axis(3, 7, 6)]);
        TensorTrain train = TrainBuilder.Build("x1+x2^2", grid).Train;
        ComplexTrain spectrum = TrainTransforms.Fourier(train, new() { Axes = [1] }).Train;
        ComplexTrain back = TrainTransforms
            .UndoFourier(spectrum.Slice(new Dictionary<int, double> { [0] = 0.5 }))
            .Train;
        Assert.Equal(25.5, back.Evaluate(5).Real, 1e-10);
    }
}
