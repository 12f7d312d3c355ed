using MathNet.Numerics.LinearAlgebra;
using Qtt.IO;
using Complex = System.Numerics.Complex;

namespace Qtt.Tests.Operators;

public class OperatorFormulaTests
{
    private static readonly Grid Line = Grid.Uniform(0, 1, 6);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 16)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void RandomFormulasAndTheirAlgebraAreTheirDenseMatrices(int seed)
    {
        RandomLattice lattice = new(seed);
        (string first, Matrix<Complex> a) = lattice.Any(depth: 2);
        (string second, Matrix<Complex> b) = lattice.Any(depth: 1);
        ComplexOperator mixed =
            (lattice.Parse(first).Adjoint() * lattice.Parse(second))
            + (2 * Complex.ImaginaryOne * lattice.Parse(second));
        Matrix<Complex> expected = (a.ConjugateTranspose() * b) + (2 * Complex.ImaginaryOne * b);
        Assert.InRange((Matrix<Complex>.Build.DenseOfArray(mixed.ToDense()) - expected).FrobeniusNorm(), 0, 1e-10);
        Assert.InRange((mixed.Trace() - expected.Trace()).Magnitude, 0, 1e-10);

        (ComplexTrain train, Vector<Complex> values) = lattice.Start();
        Assert.InRange(
            (Vector<Complex>.Build.Dense((mixed * train).ToDense()) - (expected * values)).L2Norm(),
            0,
            1e-10
        );
        Assert.InRange(expected.L2Norm(), 0, (1 + 1e-9) * mixed.Any.Enclosure.Norm);
    }

    [Theory]
    [InlineData("u^2+shift(u,1)", "it stands in a power")]
    [InlineData("2^u", "it stands in a power")]
    [InlineData("u*shift(u,1)", "multiplies u by u")]
    [InlineData("1/u", "divides by u")]
    [InlineData("sin(u)", "inside 'sin'")]
    [InlineData("shift(u+1,1)", "column 9: an operator must be linear in u, but this term has no u")]
    [InlineData("laplace(u)+x", "this term has no u")]
    [InlineData("u+", "column 3: expected a number")]
    [InlineData("", "expected a number")]
    [InlineData("2u", "write * to multiply")]
    [InlineData("(u", "never closed")]
    [InlineData("u+cso(x)*u", "column 3: unknown name 'cso'")]
    [InlineData("shift(u,0.5)", "whole number")]
    [InlineData("shift(u,x)", "whole number")]
    [InlineData("shift(u,u)", "whole number")]
    [InlineData("shift(u,2^53+1)", "nest powers of two")]
    [InlineData("shift(u)", "write shift(u, k)")]
    [InlineData("diff(u,2)", "from 1 to 1")]
    [InlineData("u/0", "not finite")]
    [InlineData("i*u", "ComplexOperator.FromFormula")]
    public void ABadFormulaIsRefusedWithItsCause(string formula, string cause) =>
        Assert.Contains(
            cause,
            Assert.ThrowsAny<QttInputException>(() => TrainOperator.FromFormula(formula, Line)).Message
        );

    [Fact]
    public void LoopsDoNotNestTermsWithoutEnd()
    {
        TrainOperator scaled = TrainOperator.FromFormula("diff(u)", Line);
        for (int step = 0; step < 50_000; step++)
        {
            scaled = 1.0001 * scaled;
        }

        Assert.Equal(Math.Pow(1.0001, 50_000), (scaled * ExactTrains.Coordinate(Line)).Evaluate(0.5), 1e-7);

        ComplexOperator phase = ComplexOperator.FromFormula("exp(i*x/2^20)*u", Line);
        for (int step = 0; step < 20; step++)
        {
            phase *= phase;
        }

        Complex turned = (phase.Adjoint() * TensorTrain.Constant(1, Line)).Evaluate(0.5);
        Assert.InRange((turned - Complex.FromPolarCoordinates(1, -0.5)).Magnitude, 0, 1e-8);
    }

    [Fact]
    public void AnAbsorbingTermIsNotLostBesideLargeHops()
    {
        const string Hops = "(shift(u,1)-2*u+shift(u,-1))*1e12";
        Assert.False(ComplexOperator.FromFormula($"{Hops}+i*u", Line).Any.IsHermitian);
        Assert.True(ComplexOperator.FromFormula($"{Hops}+exp(i*x)*u+exp(-i*x)*u", Line).Any.IsHermitian);
    }

    [Fact]
    public void WhatNeedsAMatrixRefusesDerivatives()
    {
        TrainOperator laplacian = TrainOperator.FromFormula("laplace(u)", Line);
        Expect.BadInput("has no matrix", () => laplacian.Trace());
        Expect.BadInput("has no matrix", () => laplacian.SpectralDensity(null, 1));
        Expect.BadInput("is for derivatives", () =>
            TrainOperator.FromFormula("shift(u,1)", Line, new() { Boundaries = [BoundaryCondition.Neumann] })
        );
    }

    [Theory]
    [InlineData(12, ".h5")]
    [InlineData(40, ".npz")]
    public void APotentialSurvivesBesideALaplacianAndAFile(int digits, string extension)
    {
        Grid grid = Grid.Uniform(-8, 8, digits);
        TensorTrain state = TrainBuilder.Build("exp(-x^2/2)", grid).Train;
        TrainOperator kinetic = TrainOperator.FromFormula("-0.5*laplace(u)", grid);
        using Scratch scratch = new();
        string path = scratch.Path($"energy{extension}");
        TrainFile.Write(path, kinetic + TrainOperator.Diagonal(ExactTrains.Polynomial(grid, [0, 0, 0.5])));

        StoredTrain stored = TrainFile.Read(path);
        TensorTrain image = stored.Operator * state;
        Assert.Equal(3, stored.FormatVersion);
        Assert.InRange((image - (0.5 * state)).Rms(), 0, image.Error.Rms);
        Assert.InRange(image.Error.RelativeRms, 0, 1e-6);
    }

    [Theory]
    [InlineData("serial")]
    [InlineData("2r,1")]
    [InlineData("fused")]
    public void DerivativesNestWithComplexCoefficientsAndShifts(string order)
    {
        Grid grid = Grid.Uniform(0, 1, 16, dimensions: 2).Arranged(order);
        OperatorOptions periodic = new() { Boundaries = [BoundaryCondition.Periodic] };
        using Scratch scratch = new();
        TrainFile.Write(
            scratch.Path("a.h5"),
            ComplexOperator.FromFormula("diff(exp(i*x1)*diff(u,2),x1) + shift(u,2^14,2)", grid, periodic)
        );

        ComplexTrain image =
            TrainFile.Read(scratch.Path("a.h5")).ComplexOperator * TrainBuilder.Build("x1^2*sin(2*pi*x2)", grid).Train;
        ComplexTrain exact = TrainBuilder.BuildComplex("(2*pi*exp(i*x1)*(i*x1^2+2*x1)+x1^2)*cos(2*pi*x2)", grid).Train;
        Assert.InRange(
            (image - exact).Norm().Over(exact.Norm()).ToDouble(),
            0,
            Math.Min(1e-6, image.Error.RelativeRms)
        );
        Assert.Null(image.Warning);
    }

    [Fact]
    public void AMatrixKeepsItsSpectrumInAFileThatEveryReleaseReads()
    {
        using Scratch scratch = new();
        TrainFile.Write(scratch.Path("h.h5"), TrainOperator.FromFormula("shift(u,1)+shift(u,-1)+3*u", Line).Round());
        StoredTrain stored = TrainFile.Read(scratch.Path("h.h5"));
        Assert.Equal(1, stored.FormatVersion);
        Assert.Equal(1, stored.Matrix.Enclosure.Range.Low, 1e-12);
        Assert.Equal(5, stored.Matrix.Enclosure.Range.High, 1e-12);
    }
}
