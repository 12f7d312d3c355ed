using System.Numerics;
using Qtt.Regridding;

namespace Qtt.Tests.Regridding;

public class RegriddingTests
{
    private static readonly Axis[] Small = [new(-1, 1, 3), new(0, 2, 2, 3), new(-2, 1, 2)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Fact]
    public void RollsAndRunningSumsLeaveTheComplexRanksOfOtherVariables()
    {
        Grid grid = Grid.Uniform(0, 1, 4, 3);
        AnyTrain train = ComplexDense.RandomTrain(grid, 3, seed: 1).Any;
        int RankInLast(Section section) =>
            AnyTrain.OfParts(section.On(train.Parts.RequireGrid())).ComplexCores.Real[9].LeftRank;

        Section whole = Section.OfParts(train);
        Assert.Equal(3, RankInLast(whole.Tapped(1, Tap.Shift(16, 5, isPeriodic: true))));
        Assert.Equal(3, RankInLast(Accumulation.Summed(whole, 1, isInclusive: true)));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void RollsAndRunningSumsAreThoseOfTheArray(int seed)
    {
        Grid grid = Layouts.Shuffled(Small, seed);
        ComplexTrain train = ComplexDense.RandomTrain(grid, 3, seed);
        int axis = seed % 3;
        Axis line = grid.Axes[axis];
        int count = (int)line.Count;
        int Index(double[] x) => (int)line.NearestIndex(x[axis]);
        double[] Moved(double[] x, int index) => [.. x[..axis], line.Coordinate(index), .. x[(axis + 1)..]];
        Complex At(double[] x, int index) => index < 0 || index >= count ? 0 : train.Evaluate(Moved(x, index));
        void Check(Func<double[], Complex> exact, Outcome<AnyTrain> outcome) =>
            ComplexDense.AssertClose(ComplexDense.Values(grid, exact), new ComplexTrain(outcome.Value));

        foreach (int steps in new[] { 0, 1, -3, count + 2 })
        {
            Check(x => At(x, Index(x) - steps), train.Any.Rolled(axis, steps, periodic: false, null, default));
            Check(
                x => At(x, (Index(x) - steps + (2 * count)) % count),
                train.Any.Rolled(axis, steps, periodic: true, null, default)
            );
        }

        Check(
            x => ComplexDense.Sum(Enumerable.Range(0, Index(x) + 1).Select(index => At(x, index))),
            train.Any.RunningSum(axis, null, default)
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void KeepingSomeOfThePointsIsExact(int seed)
    {
        ComplexTrain train = ComplexDense.RandomTrain(Layouts.Shuffled(Small, seed), 3, seed);
        ComplexTrain part = train.Regrid([1, 1, 1], [(-0.25, 0.75), (4.0 / 9, 10.0 / 9), (-2, 1)]);
        ComplexDense.AssertClose(ComplexDense.Values(part.Grid, x => train.Evaluate(x)), part);
        Assert.Null(part.Warning);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void PolynomialsAreReproducedOnAnyLayout(int seed)
    {
        static Complex Exact(double x, double y) => new((x * x * x) - (x * y), 1 + (x * y * y));

        Grid grid = Layouts.Shuffled([new(-1, 1, 4), new(0, 2, 2, 3)], seed);
        ComplexTrain train = ComplexTrain.FromDense(ComplexDense.Values(grid, x => Exact(x[0], x[1])), grid).Train;
        void Check(Func<double, double, Complex> exact, ComplexTrain result)
        {
            ComplexDense.AssertClose(ComplexDense.Values(result.Grid, x => exact(x[0], x[1])), result, 1e-11);
            Assert.Null(result.Warning);
        }

        Check(Exact, train.Regrid([5, 3]));
        Check(Exact, train.Regrid([3, 3], [(0.1, 0.6), (0.3, 2)]));
        Check((x, y) => x + 0.3 < 1 ? Exact(x + 0.3, y) : 0, train.Shift(-0.3));
        Check((x, y) => Exact(x, (y + 1.3) % 2), train.Shift(4.7, axis: 1, periodic: true));
        Check((x, y) => new((x * x * x * y) - (x * y * y / 2), y + (x * y * y * y / 3)), train.Antiderivative(axis: 1));
    }

    [Theory]
    [InlineData("serial", "serial")]
    [InlineData("interleaved", "interleaved")]
    [InlineData("fused", "fused")]
    [InlineData("2+1", "2+1")]
    [InlineData("1r,2r", "1r,2r")]
    [InlineData("2.1,1.2,2.2,1.1", "2.1,1.4,1.3,1.2,2.2,2.3,1.1")]
    public void TheKindOfLayoutStays(string order, string expected)
    {
        TensorTrain train = TrainBuilder.Build("x1+x2", Grid.Uniform(0, 1, 2, 2).Arranged(order)).Train;
        TensorTrain fine = train.Regrid([4, 3]);
        Assert.Equal(new Grid([new Axis(0, 1, 4), new Axis(0, 1, 3)]).Arranged(expected), fine.Grid);
        Dense.AssertClose(Dense.Values(fine.Grid, x => x[0] + x[1]), fine);
    }

    [Theory]
    [InlineData("exp(sin(4*x))", 8, -1, 1, 1e-9)]
    [InlineData("cos(1/(x^2+0.01))", 40, 0.1, 0.3, 1e-10)]
    [InlineData("abs(x-0.21)", 40, 0.1, 0.3, 1e-10)]
    [InlineData("abs(x-0.61)", 8, 0.1, 0.3, 1e-13)]
    [InlineData("1+exp(-1e12*(x-0.21)^2)", 40, 0.1, 0.3, 1e-9)]
    [InlineData("exp(x)", 120, 1e-20, 4e-20, 1e-13)]
    public void AResolvedFunctionIsRightAtEveryPoint(
        string formula,
        int digits,
        double lower,
        double upper,
        double within
    )
    {
        TensorTrain result = Bare(Built(formula, digits)).Regrid([36], [(lower, upper)]);
        Assert.Null(result.Warning);
        Assert.InRange(Told(result, formula).Error.Max, 0, within);
    }

    [Fact]
    public void AZoomFindsPointsThatADoubleCannotTellFromTheLowerEnd()
    {
        // The step is at 0, and the window is 1e-40 of the box.
        TensorTrain step = ExactTrains.Step(Grid.Uniform(-1, 1, 200), 0);
        Expect.Near([0, 0, 0, 1, 1, 1, 1, 1], step.Regrid([3], [(-1e-40, 2e-40)]).ToDense(), 1e-12);
    }

    [Fact]
    public void OneStepOfTwoHundredDigitsIsExact()
    {
        Grid grid = Grid.Uniform(0, 1, 200);
        TensorTrain moved = ExactTrains.Exponential(grid, 1).Shift(grid.Axes[0].Spacing);
        Assert.Equal(0, moved.Entry(grid.Axes[0].DigitsOf(0)), 1e-12);
        Assert.Equal(1, moved.Entry(grid.Axes[0].DigitsOf(1)), 1e-12);
        Assert.Equal(2, moved.MaxRank);
        Assert.Null(moved.Warning);
    }

    [Theory]
    [InlineData(0.25, true)]
    [InlineData(-0.3, true)]
    [InlineData(0.3, false)]
    [InlineData(-0.25, false)]
    public void AShiftKeepsAFormulaThatIsTrueAtTheSeam(double distance, bool periodic)
    {
        TotalError error = Built("log(x+1.5)", 9).Shift(distance, periodic: periodic).Error;
        Assert.Equal(ErrorKind.Measured, error.Kind);
        Assert.InRange(error.Max, 0, 1e-9);
    }

    [Fact]
    public void TheSeamOfAPeriodicFunctionIsNoFaultOnAFinerGrid()
    {
        TensorTrain fine = Built("sin(pi*x)", 7).Shift(0.3, periodic: true).Regrid([10]);
        Assert.InRange(fine.Error.Max, 0, 1e-10);
    }

    [Fact]
    public void WhatThePointsDoNotResolveIsInDoubt()
    {
        const string Cause = "do not resolve";
        Assert.Contains(Cause, Bare(Built("sin(40*x)", 5)).Regrid([9]).Warning);
        Assert.Contains(Cause, Bare(Built("abs(x-0.3)", 6)).Shift(0.01).Warning);
        Assert.Contains(Cause, Bare(Built("step(x-0.3)", 6)).Antiderivative().Warning);
        Assert.Null(Bare(Built("step(x-0.3)", 30)).Antiderivative().Warning);

        // At the points this is sin(x).
        Assert.NotNull(Built("sin(256*pi*x+x)", 8).Regrid([10]).Warning);
    }

    [Theory]
    [InlineData("sin(256*pi*x1+x1)", 1)]
    [InlineData("1+1000*exp(-1e8*(x1-0.3)^2)", 1)]
    [InlineData("exp(i*x2)*(1+1000*exp(-1e8*(x1-0.3)^2))", 2)]
    public void AnAntiderivativeSeesInItsFormulaWhatHidesBetweenThePoints(string formula, int variables)
    {
        ComplexTrain train = TrainBuilder.BuildComplex(formula, Grid.Uniform(-1, 1, 8, variables)).Train;
        Assert.Contains("do not resolve", train.Antiderivative().Warning);
    }

    [Theory]
    [InlineData("exp(sin(4*x))", 8)]
    [InlineData("step(x-0.3)", 30)]
    public void ItFindsNothingThereIfThePointsResolveTheFunction(string formula, int digits) =>
        Assert.InRange(Built(formula, digits).Antiderivative().Error.RelativeRms, 0, 1e-7);

    [Fact]
    public void WholeStepsAreWholeOnADomainWhoseEndsWereRounded()
    {
        TensorTrain one = TensorTrain.Constant(1, Grid.Uniform(100, 100.1, 10));
        Assert.Equal(1, one.Shift(0.05).Evaluate(100.05), 1e-12);

        TensorTrain step = ExactTrains.Step(Grid.Uniform(128.4, 128.7, 10), 128.6);
        TensorTrain half = step.Regrid([9], [(128.55, 128.7)]);
        Expect.Near(step.ToDense()[512..], half.ToDense(), 1e-12);
        Assert.Null(half.Warning);
    }

    [Fact(Explicit = true)]
    public void TheErrorsOfManyShiftsAddAndDoNotCompound()
    {
        TensorTrain train = Bare(Built("exp(sin(pi*x))", 9));
        for (int step = 0; step < 30; step++)
        {
            train = train.Shift(0.013, periodic: true);
        }

        double[] exact = Dense.Values(train.Grid, x => Math.Exp(double.SinPi(x[0] - 0.39)));
        Assert.InRange(train.Error.RelativeRms, Dense.RelativeError(exact, train.ToDense()), 1e-7);
    }

    [Fact(Explicit = true)]
    public void ADistributionFunctionOfManyVariablesIsRightAndNotInDoubt()
    {
        const int Count = 12;
        Gaussian normal = Gaussian.FromCovariance(
            Matrices.Of(Count, Count, (i, j) => Math.Pow(0.5, Math.Abs(i - j))).ToArray()
        );
        TensorTrain density = normal.Build(normal.Box(8), new() { Tolerance = 1e-6 }).Train;
        TensorTrain whole = Enumerable.Range(0, Count).Aggregate(density, (train, axis) => train.Antiderivative(axis));
        double[] point = [0, 0, .. Enumerable.Repeat(5.9, Count - 2)];
        Assert.Equal(1 / 3.0, whole.Evaluate(point), Math.Min(1e-5, whole.Error.Max));
        Assert.Null(whole.Warning);
        Assert.Null(density.Marginal([6]).Antiderivative().Warning);
    }

    [Fact]
    public void AJumpThatIsNarrowInAnotherVariableCountsAtPoints()
    {
        TensorTrain train = Bare(
            TrainBuilder.Build("1+exp(-1e5*(x2-0.3)^2)*step(x1-0.21)", Grid.Uniform(-1, 1, 12, 2)).Train
        );
        Assert.InRange(train.Regrid([14, 12]).Error.Max, 0.7, 10);
    }

    [Fact]
    public void AnOperandsErrorAndDoubtsPassOn()
    {
        TensorTrain rough = Bare(Built("exp(sin(9*x))", 12)).Round(new RoundingOptions { MaxRank = 3 }).Train;
        TensorTrain[] results = [rough.Regrid([8]), rough.Shift(0.25), rough.Shift(0.1), rough.Antiderivative()];
        Assert.All(results, result => Assert.Contains("a rank cap", result.Warning));
        Assert.All(results, result => Assert.True(result.Error.Rms >= rough.Error.Rms));
    }

    [Fact]
    public void ACapThatBindsIsToldAndAToleranceLowersTheRank()
    {
        AnyTrain train = Built("exp(sin(9*x))", 10).Any;
        Assert.False(train.Regrid([14], null, Aim.Of(new() { MaxRank = 3 }), default).Converged);
        TensorTrain loose = train.Parts.Regrid([14], [(-0.9, 0.8)], new() { Tolerance = 1e-5 });
        Assert.InRange(loose.Error.RelativeRms, 1e-9, 1e-5);
        Assert.True(loose.MaxRank < train.MaxRank);
    }

    [Fact]
    public void OnlyAFrequencyThatKeepsItsPointsKeepsItsOrigin()
    {
        ComplexTrain spectrum = TrainTransforms
            .Fourier(TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-5, 5, 4, 2)).Train)
            .Train;
        Assert.Equal([1], spectrum.Regrid([3, 4]).Any.History.Origins.Keys);
        Assert.Equal(2, spectrum.Shift(0.1).Any.History.Origins.Count);
    }

    [Fact]
    public void ThinRidgesOfInterleavedVariablesAreShifted()
    {
        TensorTrain ridge = Bare(
            TrainBuilder.Build("abs(x1-x2)", Grid.Uniform(0, 1, 18, 2, SiteOrder.Interleaved)).Train
        );
        TensorTrain moved = ridge.Shift(-0.1);
        Assert.InRange(Dense.SampledError(moved, x => x[0] < 0.9 ? Math.Abs(x[0] + 0.1 - x[1]) : 0), 0, 1e-11);
    }

    [Fact]
    public void ManyVariablesAndValuesBeyondADoubleAreZoomed()
    {
        const int Count = 40;
        TensorTrain product = Bare(TrainBuilder.Build("exp(sum(x))", Grid.Uniform(0, 1, 7, Count)).Train);
        TensorTrain zoomed = (product * 1e300 * 1e300).Regrid([9], [(0.1, 0.4)]);
        Assert.Equal(
            (Count * 0.25) + (600 * Math.Log(10)),
            zoomed.EvaluateWide([.. Enumerable.Repeat(0.25, Count)]).Log,
            1e-9
        );
        Assert.InRange(zoomed.Error.RelativeRms, 0, 1e-8);
        Assert.Null(zoomed.Warning);
    }

    [Fact(Explicit = true)]
    public void AMillionWavesAreZoomedAsABlackBox()
    {
        TensorTrain zoomed = Built("sin(4e6*x)", 40).Regrid(domains: [(-0.9, 0.8)]);
        Assert.InRange(zoomed.Error.Max, 0, 1e-7);
        Assert.InRange(zoomed.MaxRank, 2, 6);
    }

    [Fact]
    public void BadInputIsNamed()
    {
        TensorTrain train = Built("x", 4);
        Expect.BadInput("outside the box", () => train.Regrid(domains: [(0, 1.5)]));
        Expect.BadInput("reversed", () => train.Regrid(domains: [(0.5, 0)]));
        Expect.BadInput("one entry, or one for each", () => train.Regrid([4, 4]));
        Expect.BadInput("digits, not 0", () => train.Regrid([0]));
        Expect.BadInput("finite distance", () => train.Shift(double.NaN));
        Expect.BadInput("no axis 1", () => train.Antiderivative(1));
        Expect.BadInput("no grid", () => train.WithGrid(null).Shift(0.1));
        Expect.BadInput("tolerance", () => train.Shift(0.1, options: new() { Tolerance = 2 }));
        Assert.ThrowsAny<OperationCanceledException>(() => train.Regrid([8], cancellation: new(canceled: true)));
    }

    private static TensorTrain Built(string formula, int digits) =>
        TrainBuilder.Build(formula, Grid.Uniform(-1, 1, digits)).Train;

    /// <summary>With no formula, so that its error is the one that was carried.</summary>
    private static TensorTrain Bare(TensorTrain train) => Told(train, null);

    private static TensorTrain Told(TensorTrain train, string formula) =>
        train.Any.With(train.Any.KnownError with { Formula = formula }).Parts;
}
