using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Qtt.Tests.Operators;

/// <summary>A small random operator, as a formula and as the dense matrix that the formula means.</summary>
internal sealed class RandomLattice
{
    private readonly Random random;
    private readonly double[][] points;

    public RandomLattice(int seed)
    {
        random = new(seed);
        IsComplex = seed % 2 == 1;
        string ofLine = seed % 4 == 0 ? "1r" : "serial";
        string[] orders = ["serial", "interleaved", "fused", "2,1r", "1r+2"];
        Grid =
            seed % 3 == 0
                ? Grid.Uniform(-1, 2, 6).Arranged(ofLine)
                : new Grid([new Axis(0, 1, 3), new Axis(-1, 1, 2, 3)]).Arranged(orders[random.Next(orders.Length)]);
        Boundaries = [.. Grid.Axes.Select(_ => (BoundaryCondition)random.Next(2))];
        points = [.. Dense.Points(Grid)];
    }

    public Grid Grid { get; }

    public bool IsComplex { get; }

    public BoundaryCondition[] Boundaries { get; }

    public ComplexOperator Parse(string formula) =>
        ComplexOperator.FromFormula(formula, Grid, new() { Boundaries = Boundaries });

    /// <summary>Sums, coefficients and shifts, nested to a depth.</summary>
    public (string Formula, Matrix<Complex> Matrix) Any(int depth)
    {
        if (depth == 0)
        {
            return ("u", Matrix<Complex>.Build.DenseIdentity(points.Length));
        }

        (string inner, Matrix<Complex> ofInner) = Any(depth - 1);
        (string other, Matrix<Complex> ofOther) = Any(random.Next(depth));
        (string coefficient, Matrix<Complex> diagonal) = Coefficient();
        int axis = random.Next(Grid.Dimensions);
        int offset = random.Next(-9, 10);
        string moved = $"shift({inner}, {offset}, {axis + 1})";
        return random.Next(3) switch
        {
            0 => ($"{coefficient}*{moved} - ({other})", (diagonal * Shift(axis, offset) * ofInner) - ofOther),
            1 => ($"-({inner})/2*{coefficient} + {other}", ofOther - (diagonal * ofInner / 2)),
            _ => ($"{moved} + -{coefficient}*({other})", (Shift(axis, offset) * ofInner) - (diagonal * ofOther)),
        };
    }

    /// <summary>Two hops with their ways back, and a potential.</summary>
    public (string Formula, Matrix<Complex> Matrix) Hermitian()
    {
        string formula = "x1^2*u";
        Matrix<Complex> matrix = Diagonal(point => point[0] * point[0]);
        for (int hop = 0; hop < 2; hop++)
        {
            (string coefficient, Matrix<Complex> diagonal) = Coefficient();
            int axis = hop % Grid.Dimensions;
            int offset = random.Next(1, 4);
            formula += $"+{coefficient}*shift(u,{offset},{axis + 1})+shift(conj({coefficient})*u,-{offset},{axis + 1})";
            Matrix<Complex> forth = diagonal * Shift(axis, offset);
            matrix += forth + forth.ConjugateTranspose();
        }

        return (formula, matrix);
    }

    public (ComplexTrain Train, Vector<Complex> Values) Start()
    {
        Complex[] values =
        [
            .. points.Select(_ => new Complex(random.NextDouble() - 0.5, IsComplex ? random.NextDouble() : 0)),
        ];
        return (ComplexTrain.FromDense(values, Grid).Train, Vector<Complex>.Build.Dense(values));
    }

    private (string, Matrix<Complex>) Coefficient()
    {
        int rate = random.Next(1, 5);
        int axis = random.Next(Grid.Dimensions);
        return (random.Next(2), IsComplex) switch
        {
            (0, false) => ($"{rate}/4", Diagonal(_ => rate / 4.0)),
            (0, true) => ($"(1+{rate}*i)/4", Diagonal(_ => new Complex(1, rate) / 4)),
            (_, false) => ($"cos({rate}*x{axis + 1})", Diagonal(point => Math.Cos(rate * point[axis]))),
            _ => ($"exp({rate}*i*x{axis + 1})", Diagonal(point => Complex.FromPolarCoordinates(1, rate * point[axis]))),
        };
    }

    private Matrix<Complex> Diagonal(Func<double[], Complex> valueAt) =>
        Matrix<Complex>.Build.DenseOfDiagonalArray([.. points.Select(valueAt)]);

    private Matrix<Complex> Shift(int axis, int offset)
    {
        Axis line = Grid.Axes[axis];
        bool Reads(double[] row, double[] column)
        {
            int ahead = (int)(line.NearestIndex(column[axis]) - line.NearestIndex(row[axis])) - offset;
            bool matches = Boundaries[axis] == BoundaryCondition.Periodic ? ahead % line.Count == 0 : ahead == 0;
            return matches
                && Enumerable.Range(0, row.Length).All(other => other == axis || row[other] == column[other]);
        }

        return Matrix<Complex>.Build.Dense(points.Length, points.Length, (row, column) =>
            Reads(points[row], points[column]) ? 1 : 0
        );
    }
}
