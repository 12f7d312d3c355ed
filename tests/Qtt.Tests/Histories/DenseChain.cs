using System.Numerics;
using Qtt.Problems;

namespace Qtt.Tests.Histories;

/// <summary>A chain in up to three variables, beside all its values. The last variable's index runs fastest.</summary>
internal sealed class DenseChain(int seed) : RandomChain(seed)
{
    private Complex[] values;

    // The function between the grid's points too, for as long as every step has been entrywise and smooth.
    private Func<double[], Complex> smooth;

    private Grid Grid => Train.Grid;

    public override Truth Run()
    {
        int dimensions = Random.Next(1, 4);
        int digits = new[] { 11, 6, 4 }[dimensions - 1];
        SiteOrder order = Random.Next(2) == 0 ? SiteOrder.Serial : SiteOrder.Interleaved;
        Grid grid = Grid.Uniform(-6, 6, digits, dimensions, order);
        Steps.Add($"{grid}");
        ChainFactor[] factors = Factors(grid);
        Train = Built(ChainFactor.Formula(factors), grid);
        smooth = ProductOf(factors);
        values = [.. Points().Select(smooth)];
        for (int left = Random.Next(1, 5); left > 0; left--)
        {
            Step(isLast: left == 1);
        }

        Complex[] found = [.. new ComplexTrain(Train).Evaluate(Points())];
        double[] errors = [.. found.Zip(values, (own, right) => Complex.Abs(own - right))];
        double[] sizes = [.. values.Select(Complex.Abs)];
        return new(Statistics.Rms(errors), errors.Max(), Statistics.Rms(sizes), sizes.Max());
    }

    private static Func<double[], Complex> ProductOf(ChainFactor[] factors) =>
        point => factors.Zip(point, (factor, x) => factor.At(x)).Aggregate(Complex.Multiply);

    private ChainFactor[] Factors(Grid grid)
    {
        bool mayBeComplex = Random.Next(2) == 0;
        return [.. grid.Axes.Select(_ => ChainFactor.Draw(Random, mayBeComplex))];
    }

    private void Step(bool isLast)
    {
        double size = values.Max(Complex.Abs);
        string[] always =
        [
            "add",
            "multiply",
            "multiply",
            "cancel",
            "divide",
            "round",
            "rms",
            "convolve",
            "filter",
            "shift",
            "square",
            "part",
            "wave",
            "modulus",
            "flip",
            "roll",
            "cumsum",
        ];
        string[] ofSeveral = Grid.Dimensions > 1 ? ["slice", "marginal"] : [];
        string[] ofSmooth = Grid.Dimensions == 1 && smooth is not null ? ["derivative", "derivative", "second"] : [];
        string[] ofLast = isLast ? ["fourier"] : [];
        string kind = Choose([.. size > 0 ? always : ["add"], .. ofSeveral, .. ofSmooth, .. ofLast]);
        int axis = Random.Next(Grid.Dimensions);
        switch (kind)
        {
            case "round" or "rms":
                Train = Rounded(Train, Tolerance(), kind == "rms" ? ErrorNorm.Rms : ErrorNorm.Auto);
                break;
            case "square":
                Map(ProductWith(Train), value => value * value);
                break;
            case "part":
                Map(Rounded(Train.Part(imaginary: false)), value => value.Real);
                break;
            case "wave":
                Map(Composed("sin(3*a)", Train.Times(1 / size)), value => Complex.Sin(3 * value / size));
                break;
            case "modulus":
                Map(Composed("sqrt(abs(a))", Train), value => Math.Sqrt(Complex.Abs(value)));
                smooth = null;
                break;
            case "derivative" or "second":
                Differentiate(kind == "second" ? 2 : 1);
                break;
            case "fourier":
                AlongEach((_, line) => Dft(line, -1));
                Train = Spectrum();
                break;
            case "filter":
                Filter();
                break;
            case "shift":
                Along(axis, line => [.. line.Zip([.. line[1..], 0], (own, next) => next - own)]);
                AnyOperator difference = (TrainOperator.Shift(Grid, 1, axis) - TrainOperator.Identity(Grid)).Any;
                Train = difference.Apply(Train, null, default).Judged(default).Value;
                break;
            case "flip":
                Along(axis, line => [.. Enumerable.Reverse(line)]);
                Train = Train.Flipped([axis]);
                break;
            case "roll":
                int steps = Random.Next((int)Grid.Axes[axis].Count);
                Along(axis, line => [.. line[^steps..], .. line[..^steps]]);
                Train = Train.Rolled(axis, steps, periodic: true, null, default).Value;
                break;
            case "cumsum":
                Along(axis, line => [.. line.Select((_, last) => ComplexDense.Sum(line.Take(last + 1)))]);
                Train = Train.RunningSum(axis, null, default).Value;
                break;
            case "slice":
                int index = Random.Next((int)Grid.Axes[axis].Count);
                Along(axis, line => [line[index]]);
                Train = Train.Slice(
                    new Dictionary<int, double> { [axis] = Grid.Axes[axis].Coordinate(index) },
                    default
                );
                break;
            case "marginal":
                Along(axis, line => [Grid.Axes[axis].Spacing * line.Aggregate(Complex.Add)]);
                IEnumerable<int> kept = Enumerable.Range(0, Grid.Dimensions).Where(other => other != axis);
                Train = Train.EstimateMarginal(kept, Quadrature.Sum, default).Value.Train;
                break;
            default:
                WithAnother(kind, size);
                break;
        }
    }

    private void WithAnother(string kind, double size)
    {
        ChainFactor[] factors = Factors(Grid);
        AnyTrain other = Built(ChainFactor.Formula(factors), Grid);
        Func<double[], Complex> function = ProductOf(factors);
        Complex[] others = [.. Points().Select(function)];
        void Join(AnyTrain result, Func<Complex, Complex, Complex> join)
        {
            Func<double[], Complex> before = smooth;
            smooth = before is null || kind == "divide" ? null : point => join(before(point), function(point));
            values = [.. values.Zip(others, join)];
            Train = result;
        }

        switch (kind)
        {
            case "add":
                Join(Rounded(Train.Plus(other)), Complex.Add);
                break;
            case "multiply":
                Join(ProductWith(other), Complex.Multiply);
                break;
            case "divide":
                Join(Composed("a/b", Train, other), Complex.Divide);
                break;
            case "cancel":
                AnyTrain large = other.Times(size / others.Max(Complex.Abs) * Math.Pow(10, Random.Next(9)));
                Train = Rounded(Rounded(Train.Plus(large)).Minus(large));
                break;
            default:
                AlongEach((axis, line) => Convolved(line, factors[axis].On(Grid.Axes[axis]), Grid.Axes[axis].Spacing));
                Train = Convolved(other);
                break;
        }
    }

    /// <summary>Through the spectrum, with a factor that damps high frequencies or magnifies them.</summary>
    private void Filter()
    {
        int count = (int)Grid.Axes[0].Count;
        double rate = Random.Next(-20, 21);
        AnyTrain spectrum = Spectrum();
        AnyTrain filter = Built($"exp({rate}*sin(pi*x1/{count})^2)", spectrum.Grid);
        Complex Filtered(Complex value, int wave) =>
            value * Math.Exp(rate * Math.Pow(double.SinPi((double)wave / count), 2));

        Along(0, line => Dft([.. Dft(line, -1).Select(Filtered)], 1));
        Train = Undone(Rounded(spectrum.Times(filter)));
    }

    /// <summary>By central differences of sixth order.</summary>
    private void Differentiate(int order)
    {
        const double Step = 2e-3;
        double[] weights = order == 1 ? [-1, 9, -45, 0, 45, -9, 1] : [2, -27, 270, -490, 270, -27, 2];
        double scale = order == 1 ? 60 * Step : 180 * Step * Step;
        Complex At(double[] point) =>
            weights.Select((weight, place) => weight * smooth([point[0] + ((place - 3) * Step)])).Aggregate(Complex.Add)
            / scale;

        values = [.. Points().Select(At)];
        Train = Train.Differentiate(0, order, default).Value;
        smooth = null;
        Floor = 1e-8;
    }

    private AnyTrain ProductWith(AnyTrain other) =>
        Random.Next(2) == 0 ? Rounded(Train.Times(other)) : Train.Multiply(other, null, default).Judged(default).Value;

    private AnyTrain Composed(string formula, params AnyTrain[] operands)
    {
        Dictionary<string, AnyTrain> inputs = operands
            .Zip("ab")
            .ToDictionary(pair => $"{pair.Second}", pair => pair.First);
        BuildOptions options = new() { Tolerance = Tolerance(), Threads = 1 };
        return TrainBuilder
            .Run(Target.OfFormula(formula, inputs, null) with { MayBeComplex = true }, options, null, default)
            .Any;
    }

    private void Map(AnyTrain result, Func<Complex, Complex> function)
    {
        Func<double[], Complex> before = smooth;
        smooth = before is null ? null : point => function(before(point));
        values = [.. values.Select(function)];
        Train = result;
    }

    private void AlongEach(Func<int, Complex[], Complex[]> change)
    {
        foreach (int axis in Enumerable.Range(0, Grid.Dimensions))
        {
            Along(axis, line => change(axis, line));
        }
    }

    private void Along(int axis, Func<Complex[], Complex[]> change)
    {
        int count = (int)Grid.Axes[axis].Count;
        int stride = (int)Math.Pow(count, Grid.Dimensions - 1 - axis);
        IEnumerable<Complex> Changed(Complex[] block)
        {
            Complex[] Line(int start) =>
                [.. Enumerable.Range(0, count).Select(index => block[start + (index * stride)])];

            Complex[][] lines = [.. Enumerable.Range(0, stride).Select(start => change(Line(start)))];
            return Enumerable.Range(0, lines[0].Length).SelectMany(index => lines.Select(line => line[index]));
        }

        values = [.. values.Chunk(count * stride).SelectMany(Changed)];
        smooth = null;
    }

    private IEnumerable<double[]> Points()
    {
        IEnumerable<double[]> Extended(IEnumerable<double[]> points, Axis line) =>
            points.SelectMany(point =>
                Enumerable.Range(0, (int)line.Count).Select(double[] (index) => [.. point, line.Coordinate(index)])
            );

        return Grid.Axes.Aggregate(
            (IEnumerable<double[]>)
                [
                    [],
                ],
            Extended
        );
    }
}
