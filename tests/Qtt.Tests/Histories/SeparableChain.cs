using System.Numerics;

namespace Qtt.Tests.Histories;

/// <summary>A chain in up to 40 variables, beside a sum of products of each variable's values.</summary>
internal sealed class SeparableChain(int seed) : RandomChain(seed)
{
    private static readonly Axis Line = new(-6, 6, 6);

    private List<Complex[][]> terms;

    private int Dimensions => Train.Grid.Dimensions;

    public override Truth Run()
    {
        Train = Leaf(Random.Next(6, 41), out Complex[][] first);
        terms = [first];
        for (int left = Random.Next(1, 4); left > 0; left--)
        {
            Step();
        }

        AnyTrain exact = terms.Select(TrainOf).Aggregate((sum, term) => sum.Plus(term));
        AnyTrain difference = Train.BareDifference(exact);
        double[][] peaks = [.. terms.Select(term => Array.ConvertAll(term, PeakOf))];
        double Largest(AnyTrain train) => new ComplexTrain(train).Evaluate(peaks).Max(Complex.Abs);

        // The exact train has round-off of its own in every variable.
        Floor = 1e-14 * Dimensions;
        return new(difference.Rms().ToDouble(), Largest(difference), exact.Rms().ToDouble(), Largest(exact));
    }

    private static double PeakOf(Complex[] line) =>
        Line.Coordinate(line.Index().MaxBy(entry => Complex.Abs(entry.Item)).Index);

    private AnyTrain TrainOf(Complex[][] term)
    {
        IEnumerable<Complex[,,]> CoresOf(Complex[] line)
        {
            ComplexTrain train = ComplexTrain.FromDense(line, new Grid([Line]), new() { Tolerance = 0 }).Train;
            return Enumerable.Range(0, train.SiteCount).Select(train.GetCore);
        }

        return ComplexTrain.FromCores(term.SelectMany(CoresOf), Train.Grid).Any;
    }

    private AnyTrain Leaf(int dimensions, out Complex[][] lines)
    {
        ChainFactor[] factors = [.. Enumerable.Range(0, dimensions).Select(_ => ChainFactor.Bump(Random))];
        factors[Random.Next(dimensions)] = ChainFactor.Draw(Random, mayBeComplex: true);
        lines = [.. factors.Select(factor => factor.On(Line))];
        return Built(ChainFactor.Formula(factors), new Grid(factors.Select(_ => Line)));
    }

    private void Step()
    {
        void Change(Func<Complex[], int, Complex[]> change) =>
            terms = [.. terms.Select(term => term.Select(change).ToArray())];

        Complex[][] lines;
        switch (Choose("add", "multiply", "round", "convolve", "slice", "marginal", "there and back"))
        {
            case "add":
                Train = Rounded(Train.Plus(Leaf(Dimensions, out lines)));
                terms.Add(lines);
                break;
            case "multiply":
                Train = Rounded(Train.Times(Leaf(Dimensions, out lines)));
                Change((line, axis) => [.. line.Zip(lines[axis], Complex.Multiply)]);
                break;
            case "round":
                Train = Rounded(Train, Tolerance());
                break;
            case "convolve":
                Train = Convolved(Leaf(Dimensions, out lines));
                Change((line, axis) => Convolved(line, lines[axis], Line.Spacing));
                break;
            case "slice":
                int index = Random.Next(16, 48);
                Train = Train.Slice(new Dictionary<int, double> { [0] = Line.Coordinate(index) }, default);
                DropFirst(line => line[index]);
                break;
            case "marginal":
                Train = Train
                    .EstimateMarginal(Enumerable.Range(1, Dimensions - 1), Quadrature.Sum, default)
                    .Value.Train;
                DropFirst(line => Line.Spacing * line.Aggregate(Complex.Add));
                break;
            default:
                Train = Undone(Spectrum());
                break;
        }
    }

    private void DropFirst(Func<Complex[], Complex> numberOf)
    {
        Complex[][] Rest(Complex[][] term) =>
            [
                [.. term[1].Select(value => value * numberOf(term[0]))],
                .. term[2..],
            ];

        terms = [.. terms.Select(Rest)];
    }
}
