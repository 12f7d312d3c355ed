using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Complex = System.Numerics.Complex;

namespace Qtt.Tests.Operators;

public class SpectralTests
{
    private const string Hopping = "-shift(u,1)-shift(u,-1)";

    private static readonly Grid Chain = Grid.Uniform(0, 1 << 30, 30);
    private static readonly Axis Energies = new(-6, 6, 8);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 10)];

    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Seeds))]
    public void RandomOperatorsMatchTheirEigenvectorsWithinTheStatedError(int seed)
    {
        RandomLattice lattice = new(seed);
        (string formula, Matrix<Complex> dense) = lattice.Hermitian();
        (ComplexTrain start, Vector<Complex> values) = lattice.Start();
        Evd<Complex> evd = dense.Evd(Symmetricity.Hermitian);
        Vector<Complex> weights = evd.EigenVectors.ConjugateTransposeThisAndMultiply(values);
        ComplexOperator matrix = lattice.Parse(formula);
        BuildOptions options = new() { Tolerance = seed % 4 < 2 ? 1e-4 : 1e-9 };

        BuildMethod method = seed % 5 == 0 ? BuildMethod.Clenshaw : BuildMethod.Auto;
        ComplexTrain image = matrix.ApplyFunction("exp(-3*i*x)/(9+x^2)", start, options with { Method = method }).Value;
        Vector<Complex> factors = evd.EigenValues.Map(x => Complex.Exp(-3 * Complex.ImaginaryOne * x) / (9 + (x * x)));
        Vector<Complex> miss =
            (evd.EigenVectors * factors.PointwiseMultiply(weights)) - Vector<Complex>.Build.Dense(image.ToDense());
        Assert.InRange(miss.L2Norm() / Math.Sqrt(miss.Count), 0, image.Error.Rms);
        Assert.InRange(image.Error.RelativeRms, 0, 1.1 * options.Tolerance);

        double[] levels = [.. evd.EigenValues.Select(level => level.Real)];
        double[] shares = [.. weights.Select(weight => Math.Pow(weight.Magnitude / weights.L2Norm(), 2))];
        AssertDensity(matrix.SpectralDensity(start, 0.3, Energies, options), energy =>
            levels.Zip(shares, (level, share) => share * Peak(energy - level, 0.3)).Sum()
        );
        AssertDensity(matrix.SpectralDensity(null, 1.5, Energies, options), energy =>
            levels.Average(level => Peak(energy - level, 1.5))
        );
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void SoTheyDoOnEveryDevice(string device)
    {
        Grid ring = Grid.Uniform(0, 16, 4);
        BuildOptions options = new() { Device = TestDevices.Get(device), Tolerance = 1e-8 };
        OperatorOptions periodic = new() { Boundaries = [BoundaryCondition.Periodic] };
        foreach (double flux in new[] { 0, 0.5 })
        {
            string phase = flux == 0 ? "1" : "exp(0.5*i)";
            ComplexOperator hop = ComplexOperator.FromFormula(
                $"{phase}*shift(u,1)+shift(u,-1)/{phase}",
                ring,
                periodic
            );
            double[] levels = [.. Enumerable.Range(0, 16).Select(k => 2 * Math.Cos(flux + (Math.Tau * k / 16)))];
            TensorTrain site = ExactTrains.Point(ring, 3);
            Complex stays = hop.ApplyFunction("exp(-i*x)", site, options).Value.Evaluate(3);
            Assert.InRange(
                (
                    stays
                    - levels.Aggregate(Complex.Zero, (sum, level) =>
                        sum + (Complex.FromPolarCoordinates(1, -level) / 16)
                    )
                ).Magnitude,
                0,
                1e-8
            );
            AssertDensity(hop.SpectralDensity(site, 2, Energies, options), energy =>
                levels.Average(level => Peak(energy - level, 2))
            );
        }
    }

    [Fact]
    public void AWalkOnABillionSitesIsBesselFunctionsAndItsPolynomialsKeepALowRank()
    {
        int widest = 0;
        Recorder recorder = new(step => widest = Math.Max(widest, step.Stage == "direct" ? step.Ranks.Max() : 0));
        OperatorResult<ComplexTrain> walk = ComplexOperator
            .FromFormula(Hopping, Chain)
            .ApplyFunction("exp(-300*i*x)", ExactTrains.Point(Chain, 5_000_001), null, recorder);
        Assert.Null(walk.Value.Warning);
        Assert.InRange(widest, 2, 12);
        foreach (int distance in new[] { 0, 4, 300, 596, 620 })
        {
            Complex miss = walk.Value.Evaluate(5_000_001 - distance) - SpecialFunctions.BesselJ(distance, 600);
            Assert.InRange(miss.Magnitude, 0, Math.Min(1e-11, walk.Value.Error.Max));
        }
    }

    [Theory]
    [InlineData(30)]
    [InlineData(120)]
    public void AnImpurityCountsOnALatticeOfAnySize(int digits)
    {
        Grid grid = Grid.Uniform(-1, 1, digits);
        TensorTrain site = ExactTrains.Point(grid, 0.25);
        OperatorOptions given = new() { Inputs = new Dictionary<string, TensorTrain> { ["v"] = site } };
        double Exact(double energy)
        {
            Complex z = new(energy, 0.3);
            return -(1 / ((Complex.Sqrt(z - 2) * Complex.Sqrt(z + 2)) + 1.5)).Imaginary / Math.PI;
        }

        AssertDensity(
            TrainOperator.FromFormula($"{Hopping}-1.5*v*u", grid, given).SpectralDensity(site, 0.3, Energies),
            Exact
        );
        Expect.BadInput("not Hermitian", () =>
            ComplexOperator.FromFormula($"{Hopping}-0.1*i*v*u", grid, given).SpectralDensity(site, 0.3)
        );
    }

    [Fact]
    public void TheEdgeOfASpreadStartIsNotLostInItsNorm()
    {
        Grid grid = Grid.Uniform(0, 1, 100);
        TensorTrain cooled = TrainOperator
            .FromFormula("shift(u,1)+shift(u,-1)-2*u", grid)
            .ApplyFunction(x => Math.Exp(5 * x), TensorTrain.Constant(1, grid), new() { Tolerance = 1e-8 })
            .Value;

        // By the method of images.
        double atEdge = Math.Exp(-10) * (SpecialFunctions.BesselI0(10) + SpecialFunctions.BesselI1(10));
        Assert.InRange(Math.Abs(cooled.Evaluate(0) - atEdge), 0, cooled.Error.Max);
        Assert.InRange(cooled.Error.Max, 0, 1e-5);
    }

    [Fact]
    public void MemoryDoesNotGrowWithTheDegree()
    {
        // A wave is an eigenvector of the ring, so its polynomials keep their rank.
        OperatorOptions periodic = new() { Boundaries = [BoundaryCondition.Periodic] };
        Grid grid = Grid.Uniform(0, 1, 8);
        TrainOperator ring = TrainOperator.FromFormula(Hopping, grid, periodic);
        BuildOptions options = new() { Tolerance = 1e-6 };
        BuildReport After(double time) =>
            ring.ApplyFunction(x => Math.Cos(time * x), ExactTrains.Sine(grid, 37 * Math.Tau), options).Report;

        Assert.InRange(After(1000).Degree, 2000, 2100);
        Assert.InRange(After(1000).DeviceStats.PeakBytes, 1, After(10).DeviceStats.PeakBytes);
    }

    [Fact]
    public void ANarrowFilterIsSeenAndAJumpIsNotClaimed()
    {
        static double Filter(double x) => Math.Exp(-Math.Pow((x - 0.3) / 0.02, 2));

        TrainOperator hopping = TrainOperator.FromFormula(Hopping, Chain);
        TensorTrain site = ExactTrains.Point(Chain, 77_777);
        BuildOptions options = new() { Tolerance = 1e-6 };
        double exact = Enumerable.Range(0, 4000).Average(k => Filter(2 * Math.Cos(Math.Tau * k / 4000)));
        Assert.Equal(exact, hopping.ApplyFunction(Filter, site, options).Value.Evaluate(77_777), 1e-7);

        OperatorResult<TensorTrain> cut = hopping.ApplyFunction(x => Math.Sign(x), site, options);
        Assert.Equal(StopReason.MaxDegree, cut.Report.StopReason);
        Assert.Contains("no jump or kink", cut.Value.Any.History.Cure.ToString());
        Expect.BadInput("say so with Range", () => hopping.ApplyFunction(Math.Sqrt, site));
    }

    [Fact]
    public void TheErrorsOfTheStartAndOfTheOperatorPassIntoTheResult()
    {
        Grid grid = Grid.Uniform(-4, 4, 7);
        const string Formula = "shift(u,1)+shift(u,-1)+u/(1+x^2)";
        BuildOptions rough = new() { Tolerance = 1e-4 };
        TrainOperator fine = TrainOperator.FromFormula(Formula, grid);
        TensorTrain start = TrainBuilder.Build("exp(-x^2)", grid).Train;
        (TrainOperator, TensorTrain)[] spoilt =
        [
            (TrainOperator.FromFormula(Formula, grid, new() { Coefficients = rough }), start),
            (fine, TrainBuilder.Build("exp(-x^2)", grid, rough).Train),
        ];
        foreach ((TrainOperator matrix, TensorTrain train) in spoilt)
        {
            TensorTrain image = matrix.ApplyFunction(Math.Sin, train).Value;
            Assert.InRange((image - fine.ApplyFunction(Math.Sin, start).Value).Rms(), 1e-9, image.Error.Rms);

            TensorTrain density = matrix.SpectralDensity(train, 0.5, Energies).Train;
            Assert.InRange(
                (density - fine.SpectralDensity(start, 0.5, Energies).Train).Rms(),
                1e-11,
                density.Error.Rms
            );
        }
    }

    [Theory]
    [InlineData(StopReason.MaxDegree)]
    [InlineData(StopReason.MaxRank)]
    [InlineData(StopReason.TimeLimit)]
    public void ADensityThatIsCutShortSaysSoAndKeepsATrueBound(StopReason reason)
    {
        TimeSpan limit = TimeSpan.FromMilliseconds(200);
        BuildOptions options = reason switch
        {
            StopReason.MaxDegree => new() { MaxDegree = 40 },
            StopReason.MaxRank => new() { MaxRank = 1 },
            _ => new() { TimeLimit = limit },
        };

        // The observer holds the recursion until any time is up.
        Recorder recorder = new(step =>
            Thread.Sleep(step.Step == 70 && options.TimeLimit is not null ? 2 * limit : TimeSpan.Zero)
        );
        BuildResult density = TrainOperator
            .FromFormula(Hopping, Chain)
            .SpectralDensity(ExactTrains.Point(Chain, 1e6), 0.1, Energies, options, recorder);
        Assert.Equal(reason, density.Report.StopReason);
        Assert.StartsWith("a spectral density that did not converge", density.Train.Warning);
        Assert.InRange(
            MissOf(density.Train, energy =>
                -(1 / Complex.Sqrt(new Complex(energy - 2, 0.1)) / Complex.Sqrt(new Complex(energy + 2, 0.1))).Imaginary
                / Math.PI
            ),
            1e-12,
            density.Train.Error.Rms
        );
    }

    [Fact(Explicit = true)]
    public void WhereTracesAreOutOfReachSitesAreSampledAndTheirErrorIsSaid()
    {
        const int Sites = 1500;
        double Entry(int row, int column) =>
            row == column ? 1.2 * Math.Cos(3.875 * row) : -Convert.ToInt32(Math.Abs(row - column) == 1);
        double[] levels =
        [
            .. Matrices.Of(Sites, Sites, Entry).Evd(Symmetricity.Symmetric).EigenValues.Select(level => level.Real),
        ];
        BuildResult density = TrainOperator
            .FromFormula($"{Hopping}+1.2*cos(3.875*x)*u", Chain)
            .SpectralDensity(null, 0.2, Energies);
        Assert.Contains("sampling error of 256 random sites", density.Report.Advice);
        Assert.InRange(
            MissOf(density.Train, energy => levels.Average(level => Peak(energy - level, 0.2))),
            density.Train.Error.Rms / 30,
            density.Train.Error.Rms
        );
    }

    [Fact]
    public void BareCoresAreEnclosedByTheirRowsOrNeedARange()
    {
        Grid grid = Grid.Uniform(0, 1, 24);
        TrainOperator hopping = TrainOperator.FromFormula(Hopping, grid);
        TrainOperator Bare(TrainOperator matrix) =>
            TrainOperator.FromCores(Enumerable.Range(0, 24).Select(matrix.GetCore), grid);
        TensorTrain site = ExactTrains.Point(grid, 0.3);
        double Stays(TrainOperator matrix, BuildOptions options = null) =>
            matrix.ApplyFunction(Math.Exp, site, options).Value.Evaluate(0.3);

        Assert.Equal(SpecialFunctions.BesselI0(2), Stays(Bare(hopping)), 1e-11);

        // The same matrix, in cores whose large terms cancel.
        TrainOperator cancelling = Bare((101 * hopping) - (100 * hopping));
        Expect.BadInput("give its range", () => Stays(cancelling));
        Assert.Equal(SpecialFunctions.BesselI0(2), Stays(cancelling, new() { Range = (-2, 2) }), 1e-10);
        Expect.BadInput("does not enclose", () =>
            hopping.SpectralDensity(site, 0.1, null, new() { Range = (-1.9, 2) })
        );
    }

    [Fact]
    public void ARangeThatIsTooNarrowIsRefusedEvenIfTheFunctionIsFlatOnIt()
    {
        Grid grid = Grid.Uniform(0, 1024, 10);
        TensorTrain start = ExactTrains.Cosine(grid, Math.PI / 2) + 1e-6;
        ComplexOperator ring = ComplexOperator.FromFormula(
            Hopping,
            grid,
            new() { Boundaries = [BoundaryCondition.Periodic] }
        );
        Expect.BadInput("does not enclose", () =>
            ring.ApplyFunction("1+exp(-((x+2)/0.05)^2)", start, new() { Range = (-1.5, 1.5) })
        );
    }

    [Fact]
    public void AFarBoundStateOutsideTheRangeIsFoundAndTheAdviceOnAWideOneIsHeard()
    {
        Grid grid = Grid.Uniform(0, 128, 7);
        TensorTrain site = ExactTrains.Point(grid, 60);
        TrainOperator well =
            TrainOperator.FromFormula(Hopping, grid) - (3 * TrainOperator.Diagonal(ExactTrains.Point(grid, 110)));
        Expect.BadInput("does not enclose", () =>
            well.ApplyFunction(x => Math.Exp(-50 * x), site, new() { Range = (-2, 2), Tolerance = 1e-3 })
        );
        Expect.BadInput("zero at every point", () =>
            well.ApplyFunction(x => Math.Exp(-Math.Pow((x - 0.3) / 1e-9, 2)), site)
        );

        TensorTrain cold = TrainOperator
            .FromFormula($"{Hopping}+cos(x)*u", grid)
            .ApplyFunction(x => Math.Exp(-60 * x), site)
            .Value;
        Assert.Contains("give a narrower Range", cold.Any.Reviewed(default).CautionAbout("it").ToString());
    }

    [Fact(Explicit = true)]
    public void ASmallLatticeWhoseTracesAreOutOfReachIsTakenWhole()
    {
        double Entry(int row, int column) => row == column ? 0.1 * row : -Convert.ToInt32(Math.Abs(row - column) == 1);
        double[] levels =
        [
            .. Matrices.Of(128, 128, Entry).Evd(Symmetricity.Symmetric).EigenValues.Select(level => level.Real),
        ];
        BuildResult density = TrainOperator
            .FromFormula($"{Hopping}+0.1*x*u", Grid.Uniform(0, 128, 7))
            .SpectralDensity(null, 0.1, Energies, new() { Tolerance = 1e-7 });
        Assert.EndsWith("at 128 sites", density.Report.Plan);
        AssertDensity(density, energy => levels.Average(level => Peak(energy - level, 0.1)));
    }

    private static double Peak(double distance, double broadening) =>
        broadening / Math.PI / ((distance * distance) + (broadening * broadening));

    private static double MissOf(TensorTrain density, Func<double, double> exact) =>
        Math.Sqrt(Dense.Points(density.Grid).Average(point => Math.Pow(density.Evaluate(point) - exact(point[0]), 2)));

    private static void AssertDensity(BuildResult density, Func<double, double> exact)
    {
        Assert.True(density.Report.Converged, density.Report.Advice);
        Assert.InRange(MissOf(density.Train, exact), 0, density.Train.Error.Rms);
        Assert.InRange(density.Train.Error.RelativeRms, 0, Math.Max(density.Report.Tolerance, 1e-10));
    }
}
