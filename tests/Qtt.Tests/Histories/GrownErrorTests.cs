using System.Numerics;
using Qtt.IO;

namespace Qtt.Tests.Histories;

/// <summary>A result that is far off says so, with a cure that works, and a good one says nothing.</summary>
public class GrownErrorTests
{
    private const string Normal = "exp(-x^2/2)/sqrt(2*pi)";
    private const string OneFormula = "one formula: ";

    private static readonly Grid Wide = Grid.Uniform(-20, 20, 20);

    [Fact]
    public void AProductInATailNamesTheFormulaThatGivesTheRightIntegral()
    {
        TensorTrain product = Built(Normal, Wide) * Built("exp(3*x)", Wide);
        string warning = product.EstimateIntegral().Warning;
        Assert.StartsWith("a product that is far smaller than its factors, leaving a relative error of", warning);
        Assert.Equal(ErrorKind.Measured, product.Error.Kind);

        Estimate<WideNumber> cured = Built(warning.Split(OneFormula)[1], Wide).EstimateIntegral();
        Assert.Null(cured.Warning);
        Assert.Equal(Math.Exp(4.5), cured.Value.ToDouble(), 1e-8);
    }

    [Fact]
    public void WithoutFormulasABoundWarnsAndASmallerBoxCures()
    {
        Estimate<WideNumber> On(double edge)
        {
            Grid grid = Grid.Uniform(-edge, edge, 20);
            TensorTrain density = TrainBuilder.Build(x => Math.Exp(-x * x / 2), grid).Train;
            return (density * TrainBuilder.Build(x => Math.Exp(x), grid).Train).EstimateIntegral();
        }

        Assert.Contains("which may leave", On(40).Warning);
        Assert.Null(On(9).Warning);
        Assert.Equal(Math.Sqrt(2 * Math.PI * Math.E), On(9).Value.ToDouble(), 1e-7);
    }

    [Fact]
    public void FactorsThatAreRightToTheirLastDigitAreMeasuredAndNotDoubted()
    {
        Grid grid = Grid.Uniform(0, 40, 20);
        TensorTrain[] ones =
        [
            Built("exp(-x)", grid) * Built("exp(x)", grid),
            ExactTrains.Exponential(grid, -1) * ExactTrains.Exponential(grid, 1),
        ];
        Assert.All(ones, one => Assert.Null(one.Round().Train.Warning));
        Assert.All(ones, one => Assert.InRange(one.Error.Max, 0, 1e-13));
    }

    [Theory]
    [InlineData(12, true)]
    [InlineData(30, true)]
    [InlineData(12, false)]
    public void AQuotientWithASharedZeroIsInDoubt(int digits, bool hasFormulas)
    {
        Grid grid = Grid.Uniform(-1, 1, digits);
        TensorTrain sine = hasFormulas ? Built("sin(x)+1e-15", grid) : TrainBuilder.Build(x => Math.Sin(x), grid).Train;
        Dictionary<string, TensorTrain> inputs = new() { ["a"] = sine, ["b"] = Built("x+1e-15", grid) };
        TensorTrain quotient = TrainBuilder.Compose("a/b", inputs, new() { Tolerance = 1e-6 }).Train;
        double miss = Math.Abs(quotient.Evaluate(0.0) - 1);
        Assert.True(miss <= 3 * quotient.Error.Max);
        Assert.True(miss < 1e-2 || quotient.Warning is not null);
    }

    [Fact]
    public void ADerivativeThroughTheSpectrumNeedsFewerBits()
    {
        ComplexTrain On(int digits)
        {
            ComplexTrain spectrum = TrainTransforms.Fourier(Built("exp(-x^2)", Grid.Uniform(-8, 8, digits))).Train;
            return TrainTransforms.UndoFourier(spectrum.Multiply(Built("-(2*pi*x)^2", spectrum.Grid)).Train).Train;
        }

        Assert.Matches("^a filter .* use fewer bits", On(30).Warning);
        Assert.Null(On(10).Warning);
        Assert.Equal(-2, On(10).Evaluate(0.0).Real, 1e-6);
    }

    [Fact]
    public void ADoubtOfGrowthEndsWhenTheErrorCeasesToMatter()
    {
        TensorTrain wave = Built("cos(30*x^2)", Grid.Uniform(-1, 1, 20));
        TensorTrain difference = wave - wave.Round(1e-6).Train;
        Assert.StartsWith("a sum whose terms cancel", difference.Warning);

        using Scratch scratch = new();
        TrainFile.Write(scratch.Path("difference.h5"), difference);
        StoredTrain stored = TrainFile.Read(scratch.Path("difference.h5"));
        Assert.Equal(difference.Warning, stored.Notes["qtt_warning"]);
        Assert.Equal(difference.Warning, stored.Warning);
        Assert.Equal(difference.Error.ToString(), stored.Train.Error.ToString());
        Assert.Null((stored.Train + wave).Warning);
    }

    [Fact]
    public void ADotProductWarnsOfTailsAndNotOfOrthogonality()
    {
        Assert.Null(Built("sin(pi*x)", Wide).EstimateDot(Built("cos(pi*x)", Wide)).Warning);
        Estimate<WideNumber> apart = Built("exp(-(x-6)^2)", Wide).EstimateDot(Built("exp(-(x+6)^2)", Wide));
        Assert.StartsWith("a dot product that may be off", apart.Warning);
        Assert.InRange(Math.Abs(apart.Value.ToDouble()), 0, 3 * apart.Error.ToDouble());
    }

    [Fact]
    public void TheOscillatorsEnergyIsRightOrItsErrorSaysHowFarOff()
    {
        foreach (int digits in new[] { 10, 30 })
        {
            Grid grid = Grid.Uniform(-8, 8, digits);
            TensorTrain state = Built("exp(-x^2/2)", grid).Normalize();
            TrainOperator energy =
                (-0.5 * TrainOperator.Laplacian(grid)) + TrainOperator.Diagonal(Built("x^2/2", grid));
            foreach (TensorTrain image in new[] { energy * state, energy.Apply(state).Train, energy.Round() * state })
            {
                Estimate<WideNumber> level = state.EstimateDot(image);
                Assert.InRange(Math.Abs(level.Value.ToDouble() - 0.5), 0, 1e-5 + level.Error.ToDouble());
                Assert.Equal(digits == 30, level.Warning is not null);
            }
        }
    }

    [Fact]
    public void AStableSchemeCastsNoDoubtAndAnUnstableOneDoes()
    {
        Grid grid = Grid.Uniform(0, 1, 7);
        TensorTrain After(double courant)
        {
            TrainOperator step =
                TrainOperator.Identity(grid) + (courant / 128 / 128 * TrainOperator.Laplacian(grid, Boundary.Periodic));
            return Enumerable
                .Range(0, 150)
                .Aggregate(Built("exp(sin(2*pi*x))", grid), (heat, _) => step.Apply(heat).Train);
        }

        Assert.Null(After(0.5).Warning);
        Assert.NotNull(After(0.6).Warning);
    }

    [Fact]
    public void ARankCapsLossIsInTheErrorOfComplexResults()
    {
        Grid grid = Grid.Uniform(-1, 1, 8);
        ComplexTrain wave = TrainBuilder.BuildComplex("exp(i*9*x^2)/(1.2-x)+cos(20*x)", grid).Train;
        RoundingOptions capped = new() { MaxRank = 2 };
        TensorTrain square = wave.SquaredMagnitude(capped);
        Assert.InRange(square.Error.Rms / (square - wave.SquaredMagnitude()).Rms(), 0.99, 3);

        ComplexTrain image = ComplexOperator.Diagonal(wave).Round(capped) * TensorTrain.Constant(1, grid);
        Assert.InRange(image.Error.Rms / ((image - wave).Norm().ToDouble() / 16), 0.99, 100);
    }

    [Fact]
    public void AKnownErrorSurvivesAKernelFromElsewhere()
    {
        Grid grid = Grid.Uniform(-8, 8, 12);
        TensorTrain built = Built("exp(-4*x^2)", grid);
        TensorTrain kernel = TensorTrain.FromCores(Enumerable.Range(0, 12).Select(built.GetCore), grid);
        Assert.Equal(1e-12, kernel.Error.RelativeRms);
        Assert.Equal(ErrorKind.Estimate, kernel.Error.Kind);

        TensorTrain loose = TrainBuilder.Build("exp(-x^2)", grid, new() { Tolerance = 1e-5 }).Train;
        TensorTrain blurred = TrainTransforms.Convolve(loose, kernel).Train;
        Assert.InRange(blurred.Error.Rms / (blurred - Built("sqrt(pi/5)*exp(-0.8*x^2)", grid)).Rms(), 1, 100);
    }

    [Fact]
    public void AProductInManyVariablesIsDoubtedOnlyInATail()
    {
        Grid grid = Grid.Uniform(-16, 16, 8, dimensions: 120);
        TensorTrain Bare(string formula) => Built(formula, grid).WithGrid(null).WithGrid(grid);

        TensorTrain bump = Bare("exp(-sum(x^2))");
        Assert.Null((bump * bump).Warning);
        Assert.NotNull((bump * Bare("exp(6*x7)")).Warning);
    }

    [Fact]
    public void ASliceAndAnOuterProductKeepTheirFormulas()
    {
        Grid line = Grid.Uniform(0, 40, 10);
        TensorTrain plane = TensorTrain.OuterProduct([
            Built("exp(-x)", line),
            Built("exp(-sum(x))*cos(x1)", new Grid([.. line.Axes, .. line.Axes])),
        ]);
        TensorTrain far = plane.Slice(new Dictionary<int, double> { [0] = 35, [2] = 30 });
        Assert.Null(far.Warning);
        Assert.Equal(ErrorKind.Measured, far.Error.Kind);
        Assert.Equal(1, far.Evaluate(0.0) / Math.Exp(-65), 1e-10);
    }

    [Fact]
    public void ALongLoopsHistoryStaysSmall()
    {
        Grid grid = Grid.Uniform(-1, 1, 4);
        ComplexTrain phase = TrainBuilder.BuildComplex("exp(i*x/1000)", grid).Train;
        ComplexTrain wave = phase;
        WeakReference Step(int _)
        {
            wave = wave.Multiply(phase).Train;
            return new WeakReference(wave.Any.ComplexCores);
        }

        WeakReference[] steps = [.. Enumerable.Range(1, 1999).Select(Step)];
        GC.Collect();
        Assert.InRange(steps.Count(cores => cores.IsAlive), 1, 3);
        Assert.Null(wave.Any.History.Error.Formula);
        Assert.Null(wave.Warning);
        Assert.InRange(Complex.Abs(wave.Evaluate(0.5) - Complex.Exp(Complex.ImaginaryOne)), 0, wave.Error.Max);
    }

    [Fact]
    public void TheCommandStoresTheErrorThatItPrints()
    {
        using Scratch scratch = new();
        double Stored(string file, string key) =>
            scratch.Qtt($"info @{file} --json").Json("totalError", key).GetDouble();

        Ran built = scratch.Qtt(
            "build exp(i*x1-sum(x^2)-x1*x2)/(3+x3) --dims 3 --domain=-2:2 --bits 10 --tol 1e-8 -o @f.h5 --json"
        );
        Assert.Equal(built.Json("error", "rms").GetDouble(), built.Json("totalError", "rms").GetDouble());
        double ofMarginal = scratch.Qtt("marginal @f.h5 --keep 1 -o @m.h5 --json").Json("errorEstimate").GetDouble();
        Assert.Equal(1, Stored("m.h5", "rms") / ofMarginal, 1e-9);
        double ofDerivative = scratch.Qtt("derivative @f.h5 -o @d.h5 --json").Json("relativeErrorEstimate").GetDouble();
        Assert.Equal(ofDerivative, Stored("d.h5", "relativeRms"));

        scratch.Qtt("slice @f.h5 --fix 3=0 -o @plane.h5").Succeeded();
        scratch.Qtt("slice @plane.h5 --fix 2=0 -o @line.h5").Succeeded();
        Assert.InRange(Stored("line.h5", "max"), 0, 2 * Stored("f.h5", "max"));
    }

    [Fact]
    public void TheCommandWarnsOnceAndExitsWithZero()
    {
        using Scratch scratch = new();
        scratch.Qtt($"build {Normal} --domain=-15:15 -o @p.h5").Succeeded();
        string[] commands =
        [
            "build p*exp(3*x) --input p=@p.h5 -o @w.h5",
            "integrate @w.h5",
            "fourier @w.h5 -o @s.h5",
            "sweep p*exp(a*x) --input p=@p.h5 --param a=1,3 -o @all",
        ];
        Assert.All(commands, command =>
            Assert.Contains(OneFormula, Assert.Single(scratch.Qtt(command).Succeeded().ErrorLines))
        );
    }

    [Fact]
    public void ALooseTrainsRoughnessIsNotBlamedOnTheGrid()
    {
        TensorTrain loose = TrainBuilder
            .Build("exp(-x^2)*cos(3*x)", Grid.Uniform(-5, 5, 8), new() { Tolerance = 1e-3 })
            .Train;
        Estimate<WideNumber> area = loose.EstimateIntegral();
        Assert.Null(area.Warning);
        Assert.Equal(Math.Sqrt(Math.PI) * Math.Exp(-2.25), area.Value.ToDouble(), area.Error.ToDouble());
    }

    private static TensorTrain Built(string formula, Grid grid) => TrainBuilder.Build(formula, grid).Train;
}
