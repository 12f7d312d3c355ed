using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Qtt.Tests.Operators;
using static System.Math;
using static Qtt.Tests.Equations.Solving;
using Complex = System.Numerics.Complex;

namespace Qtt.Tests.Equations;

/// <summary>Random problems that are made from their answers, whose stated errors must hold.</summary>
public class ManufacturedTests
{
    public static TheoryData<int> Few => [0, 1, 2];

    public static TheoryData<int> Many => [.. Enumerable.Range(3, 30)];

    [Theory]
    [MemberData(nameof(Few))]
    public void ALinearSystemHoldsItsError(int seed)
    {
        Random random = new(seed);
        int dimensions = 1 + (seed % 3);
        BoundaryCondition[] boundaries =
        [
            .. Enumerable.Range(0, dimensions).Select(_ => (BoundaryCondition)random.Next(3)),
        ];
        Wave[][] terms =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ => boundaries.Select((boundary, axis) => Wave.Draw(boundary, axis, random)).ToArray()),
        ];
        string Sum(Func<Wave, int, string> factorOf) =>
            $"({string.Join('+', terms.Select(term => string.Join('*', term.Select(factorOf))))})";
        string Along(int axis, int order) => Sum((wave, own) => wave.Text(own == axis ? order : 0));

        string reaction = $"(1+{random.Next(20)}*prod(x)^2{(seed % 2 == 1 ? "+3*i*x1" : "")})";
        int drift = random.Next(-5, 6);
        string formula = $"{reaction}*u+{drift}*diff(u,1)";
        string right = $"{reaction}*{Along(0, 0)}+{drift}*{Along(0, 1)}";
        for (int axis = 0; axis < dimensions; axis++)
        {
            string phase = $"2*pi*x{axis + 1}+{random.Next(6)}";
            formula += $"-diff((1.5+sin({phase}))*diff(u,{axis + 1}),{axis + 1})";
            right += $"-(1.5+sin({phase}))*{Along(axis, 2)}-2*pi*cos({phase})*{Along(axis, 1)}";
        }

        KnownFunction values = boundaries.Contains(BoundaryCondition.Zero) ? Along(0, 0) : null;
        AssertRight(
            Op(formula, Grid.Uniform(0, 1, 16, dimensions), boundaries)
                .Solve(right, values, ToleranceOf(seed, dimensions)),
            x => terms.Sum(term => term.Aggregate(1.0, (product, wave) => product * wave.At(x)))
        );
    }

    // exp(−W) is the ground state of −Δ + |∇W|² − ΔW, at the level 0.
    [Theory]
    [MemberData(nameof(Few))]
    public void AGroundStateHoldsItsError(int seed)
    {
        Random random = new(seed);
        double ripple = random.Next(1, 9) / 8.0;
        int rate = random.Next(1, 4);
        double coupling = seed % 2 * random.Next(1, 4) / 8.0;
        Grid grid = Grid.Uniform(-11, 11, 14, 1 + (seed % 2));
        string slope = $"x1+{RandomFormula.Number(ripple * rate)}*sin({rate}*x1)";
        string bend = $"1+{RandomFormula.Number(ripple * rate * rate)}*cos({rate}*x1)";
        string c = RandomFormula.Number(coupling);
        string potential =
            grid.Dimensions == 1 ? $"({slope})^2-({bend})" : $"({slope}+{c}*x2)^2+(x2+{c}*x1)^2-({bend})-1";
        double Shape(double[] x) =>
            Exp((ripple * Cos(rate * x[0])) - (x.Sum(own => own * own) / 2) - (coupling * x[0] * x[^1]));

        // The second variable integrates out, and a plain sum is exact for the first.
        double OfFirst(double x) => Exp((2 * ripple * Cos(rate * x)) - ((1 - (coupling * coupling)) * x * x));
        double mass =
            Enumerable.Range(-500, 1000).Sum(step => OfFirst(step / 32.0) / 32) * Pow(PI, (grid.Dimensions - 1) / 2.0);
        IReadOnlyList<Eigenstate<ComplexTrain>> found = Op($"({potential})*u-laplace(u)", grid)
            .Eigenstates(1, ToleranceOf(seed, grid.Dimensions));
        Assert.InRange(Abs(found[0].Level), 0, (3 * found[0].LevelError) + 1e-13);
        AssertRight(found[0].State, found[0].Report, x => Shape(x) / Sqrt(mass));
    }

    [Theory]
    [InlineData(0)]
    public void AMotionHoldsItsError(int seed)
    {
        Random random = new(seed);
        int dimensions = 1 + (seed % 4 / 3);
        Complex spread = new(random.Next(3) / 100.0, seed % 2 / 50.0);
        int speed = random.Next(1, 3);
        int[][] waves =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(_ => Enumerable.Range(0, dimensions).Select(_ => random.Next(-2, 3)).ToArray()),
        ];
        string Phase(int[] wave) => string.Join('+', wave.Select((count, axis) => $"({count})*x{axis + 1}"));
        Complex Moved(int[] wave, double[] x, double time) =>
            Complex.Exp(
                new Complex(0, Tau * (wave.Zip(x, (count, own) => count * own).Sum() - (speed * wave[0] * time)))
                    - (spread * Tau * Tau * time * wave.Sum(count => count * count))
            );

        string formula =
            $"({RandomFormula.Number(spread.Real)}+{RandomFormula.Number(spread.Imaginary)}*i)*laplace(u)-{speed}*diff(u,1)";
        double[] times = [0.1, 0.3 + random.NextDouble()];
        IReadOnlyList<OperatorResult<ComplexTrain>> path = Op(
                formula,
                Grid.Uniform(0, 1, 16, dimensions),
                BoundaryCondition.Periodic
            )
            .Evolve(
                string.Join('+', waves.Select(wave => $"exp(2*pi*i*({Phase(wave)}))")),
                times,
                ToleranceOf(seed, 2)
            );
        Assert.All(path.Zip(times), pair =>
            AssertRight(pair.First, x => ComplexDense.Sum(waves.Select(wave => Moved(wave, x, pair.Second))))
        );
    }

    [Theory(Explicit = true)]
    [InlineData(1)]
    public void ASmallLatticeMatchesItsDenseMatrix(int seed)
    {
        RandomLattice lattice = new(seed);
        (ComplexTrain start, Vector<Complex> values) = lattice.Start();
        BuildOptions options = ToleranceOf(seed, 1);
        void AssertHolds(Vector<Complex> exact, OperatorResult<ComplexTrain> result)
        {
            Assert.True(result.Converged, result.Report.Advice);
            Assert.InRange(
                (exact - CreateVector.Dense(result.Value.ToDense())).L2Norm() / Sqrt(exact.Count),
                0,
                result.Value.Error.Rms
            );
        }

        (string formula, Matrix<Complex> dense) = lattice.Any(depth: 2);
        Matrix<Complex> shifted = dense + (0.37 * CreateMatrix.DenseIdentity<Complex>(values.Count));
        if (shifted.ConditionNumber().Real < 1e4)
        {
            AssertHolds(shifted.Solve(values), lattice.Parse($"{formula}+0.37*u").Solve(start, null, options));
        }

        Vector<Complex> series = Enumerable
            .Range(1, 40)
            .Reverse()
            .Aggregate(values, (sum, power) => values + (dense * sum * 0.5 / power));
        AssertHolds(series, lattice.Parse(formula).Evolve(start, [0.5], options)[0]);

        (formula, dense) = lattice.Hermitian();
        Evd<Complex> evd = dense.Evd(Symmetricity.Hermitian);
        AssertLevels(
            lattice.Parse(formula).Eigenstates(4, options),
            [.. evd.EigenValues.Real().Take(4)],
            10 * options.Tolerance
        );
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(Many))]
    public void SoDoManyMore(int seed)
    {
        ALinearSystemHoldsItsError(seed);
        AGroundStateHoldsItsError(seed);
        AMotionHoldsItsError(seed);
        ASmallLatticeMatchesItsDenseMatrix(seed);
    }

    private static BuildOptions ToleranceOf(int seed, int dimensions) =>
        To(Pow(10, -3 - (seed * 7 % (11 - (2 * dimensions)))));

    /// <summary>exp(growth·x)·cos(rate·x + phase) along one axis, which keeps a boundary.</summary>
    private sealed record Wave(int Axis, double Growth, double Rate, double Phase)
    {
        public static Wave Draw(BoundaryCondition boundary, int axis, Random random) =>
            boundary switch
            {
                BoundaryCondition.Zero => new(axis, random.Next(-3, 4), 12 * random.NextDouble(), random.NextDouble()),
                BoundaryCondition.Periodic => new(axis, 0, Tau * random.Next(3), random.NextDouble()),
                _ => new(axis, 0, PI * random.Next(5), 0),
            };

        public double At(double[] x) => Exp(Growth * x[Axis]) * Cos((Rate * x[Axis]) + Phase);

        public string Text(int order)
        {
            Complex factor = Complex.Pow(new(Growth, Rate), order);
            factor = order == 0 ? 1 : factor;
            string[] numbers =
            [
                .. new[] { factor.Magnitude, Growth, Rate, Phase + factor.Phase }.Select(RandomFormula.Number),
            ];
            return $"{numbers[0]}*exp({numbers[1]}*x{Axis + 1})*cos({numbers[2]}*x{Axis + 1}+{numbers[3]})";
        }
    }
}
