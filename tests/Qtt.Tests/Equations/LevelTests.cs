using MathNet.Numerics.LinearAlgebra;
using static System.Math;
using static Qtt.Tests.Equations.Solving;

namespace Qtt.Tests.Equations;

public class LevelTests
{
    [Fact]
    public void TheOscillatorsStatesAreNormalizedAndPositiveAtTheirPeak()
    {
        IReadOnlyList<Eigenstate<ComplexTrain>> found = Op("0.5*(x^2*u-laplace(u))", Grid.Uniform(-10, 10, 40))
            .Eigenstates(3, To(1e-10));
        AssertLevels(found, [0.5, 1.5, 2.5], 1e-12);
        AssertRight(found[0].State, found[0].Report, x => Pow(PI, -0.25) * Exp(-x[0] * x[0] / 2), 0);
    }

    [Fact]
    public void APoleOnTheGridDoesNoHarmAndSurvivesAFile()
    {
        using Scratch scratch = new();
        scratch.Qtt("operator --domain 0:100 -o @h.h5 -- -0.5*laplace(u)-u/x").Succeeded();
        double[] levels =
        [
            .. scratch
                .Qtt("eigen @h.h5 --count 2 --json")
                .Json("values")
                .EnumerateArray()
                .Select(level => level.GetDouble()),
        ];
        Expect.Near([-0.5, -0.125], levels, 1e-12);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(6)]
    public void EqualLevelsHaveOrthogonalStatesEvenWhereTheCountPartsThem(int count)
    {
        Grid plane = Grid.Uniform(-8, 8, 12, 2);
        IReadOnlyList<Eigenstate<ComplexTrain>> found = Op("0.5*(sum(x^2)*u-laplace(u))", plane)
            .Eigenstates(count, To(1e-7));
        AssertLevels(found, [.. new double[] { 1, 2, 2, 3, 3, 3 }.Take(count)], 1e-10);
        double cell = Pow(plane.Axes[0].Spacing, 2);
        for (int pair = 0; pair < count * count; pair++)
        {
            (int a, int b) = DivRem(pair, count);
            ComplexDense.AssertNear(a == b ? 1 : 0, cell * found[a].State.Dot(found[b].State), 1e-6);
        }
    }

    [Fact(Explicit = true)]
    public void ACountMayPartALevelThatIsTwelvefold() =>
        AssertLevels(
            Op("-laplace(u)/4/pi^2", Grid.Uniform(0, 1, 8, 3), BoundaryCondition.Periodic).Eigenstates(10),
            [0, 1, 1, 1, 1, 1, 1, 2, 2, 2],
            1e-11
        );

    [Fact]
    public void AGroundLevelOfZeroStandsBesideALargeGap() =>
        AssertLevels(
            Op("-1e6*laplace(u)", Unit, BoundaryCondition.Periodic).Eigenstates(3),
            [0, 4e6 * PI * PI, 4e6 * PI * PI],
            1e-5
        );

    [Fact]
    public void AFluxMakesAComplexOperatorHermitian() =>
        AssertLevels(
            Op("u+2*i*diff(u)-laplace(u)", Unit, BoundaryCondition.Periodic).Eigenstates(3),
            [1, Pow(Tau - 1, 2), Pow(Tau + 1, 2)],
            1e-11
        );

    [Theory(Explicit = true)]
    [InlineData("-6e12/cosh(1e6*(x-0.25))^2", -4.5e12, -2e12, -0.5e12)]
    [InlineData("0.5e24*(x-0.3)^2", 0.5e12, 1.5e12, 2.5e12)]
    public void AWellOfOneMillionthOfTheBoxIsFound(string potential, double first, double second, double third) =>
        AssertLevels(
            Op($"{potential}*u-0.5*laplace(u)", Grid.Uniform(0, 1, 40)).Eigenstates(3, To(1e-8)),
            [first, second, third],
            1e4
        );

    [Fact(Explicit = true)]
    public void EachImpurityOfALongChainHoldsItsState()
    {
        Grid chain = Grid.Uniform(0, 1L << 40, 40);
        TensorTrain depths =
            (0.3 * ExactTrains.Point(chain, 12345678901))
            + (1.5 * ExactTrains.Point(chain, 7e8))
            + (0.8 * ExactTrains.Point(chain, 6e11));
        AssertLevels(Op("-shift(u,1)-shift(u,-1)-v*u", depths).Eigenstates(3), [-2.5, -Sqrt(4.64), -Sqrt(4.09)], 1e-12);
    }

    // The lowest state often lies in a cluster of sites, none of which is among the deepest.
    [Theory(Explicit = true)]
    [InlineData(1, 5)]
    [InlineData(2, 2)]
    [InlineData(3, 10)]
    public void ADisorderedChainHasTheLevelsOfItsMatrix(int seed, double disorder)
    {
        const int Sites = 512;
        Random random = new(seed);
        double[] depths = [.. Enumerable.Range(0, Sites).Select(_ => disorder * ((2 * random.NextDouble()) - 1))];
        Matrix<double> dense = Chain(depths);
        TensorTrain potential = TensorTrain.FromDense(depths, Grid.Uniform(0, Sites, 9)).Train;
        AssertLevels(
            Op("v*u-shift(u,1)-shift(u,-1)", potential).Eigenstates(2, To(1e-7)),
            [.. dense.Evd(Symmetricity.Symmetric).EigenValues.Real().Take(2)],
            1e-10
        );
    }

    [Fact(Explicit = true)]
    public void WellsAreSearchedBesideAContinuousVariableToo()
    {
        const int Sites = 512;
        Random random = new(3);
        double[] depths = [.. Enumerable.Range(0, Sites).Select(_ => (10 * random.NextDouble()) - 5)];
        Matrix<double> dense = Chain([.. depths.Select(depth => depth + (PI * PI))]);
        double[] values = [.. Enumerable.Repeat(depths, 4).SelectMany(row => row)];
        TensorTrain potential = TensorTrain
            .FromDense(values, new Grid([new Axis(0, 1, 2), new Axis(0, Sites, 9)]))
            .Train;
        AssertLevels(
            Op("v*u-diff(diff(u,1),1)-shift(u,1,2)-shift(u,-1,2)", potential).Eigenstates(3, To(1e-7)),
            [.. dense.Evd(Symmetricity.Symmetric).EigenValues.Real().Take(3)],
            1e-9
        );
    }

    // The search ends 2e-7 above the lowest level, which is from SciPy's tridiagonal solver.
    [Fact(Explicit = true)]
    public void WellsThatAreTooManyToSearchGiveAWarning()
    {
        Eigenstate<ComplexTrain> found = Op("3*cos(3.875*x)*u-shift(u,1)-shift(u,-1)", Grid.Uniform(0, 1 << 22, 22))
            .Eigenstates(1, To(1e-7))[0];
        Assert.Contains("too many wells", found.Report.Advice, StringComparison.Ordinal);
        Assert.InRange(-3.38537365, found.Level - found.LevelError, found.Level + 1e-8);
    }

    // Sweeps from spread states alone ended in wells whose levels are higher by 4e-4.
    [Fact(Explicit = true)]
    public void TheDeepestOfManyWellsAreFound()
    {
        const int Sites = 1024;
        Matrix<double> dense = Chain([.. Enumerable.Range(0, Sites).Select(site => 3 * Cos(3.875 * site))]);
        double[] exact = [.. dense.Evd(Symmetricity.Symmetric).EigenValues.Real().Take(3)];
        AssertLevels(
            Op("3*cos(3.875*x)*u-shift(u,1)-shift(u,-1)", Grid.Uniform(0, Sites, 10)).Eigenstates(3, To(1e-7)),
            exact,
            1e-10
        );
    }

    [Fact(Explicit = true)]
    public void TwelveCoupledOscillatorsHaveTheirNormalModesEnergy()
    {
        string springs = string.Join('+', Enumerable.Range(1, 11).Select(k => $"x{k}*x{k + 1}"));
        ComplexOperator chain = Op($"(0.5*sum(x^2)+0.3*({springs}))*u-0.5*laplace(u)", Grid.Uniform(-7, 7, 10, 12));
        double exact = Enumerable.Range(1, 12).Sum(k => 0.5 * Sqrt(1 + (0.6 * Cos(PI * k / 13))));
        AssertLevels(chain.Eigenstates(1, To(1e-5)), [exact], 1e-8);
    }

    [Theory]
    [InlineData("laplace(u)", 1, "no lowest level")]
    [InlineData("i*diff(u)", 1, "no lowest level")]
    [InlineData("diff(u)-laplace(u)", 1, "not Hermitian")]
    [InlineData("1e-6*i*x*u-laplace(u)", 1, "not Hermitian")]
    [InlineData("shift(u,1)", 1, "not Hermitian")]
    [InlineData("x*u", 9, "only 8 points")]
    [InlineData("x*u", 0, "1 to 1000")]
    public void WhatHasNoLowestLevelsIsRefusedByName(string formula, int count, string cause) =>
        Expect.BadInput(cause, () => Op(formula, Grid.Uniform(0, 1, 3)).Eigenstates(count));

    private static Matrix<double> Chain(double[] diagonal) =>
        Matrices.Of(diagonal.Length, diagonal.Length, (row, column) =>
            row == column ? diagonal[row] : -Convert.ToDouble(Abs(row - column) == 1)
        );
}
