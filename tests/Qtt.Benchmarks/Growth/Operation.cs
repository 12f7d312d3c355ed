using Qtt.IO;
using Qtt.Trains;

namespace Qtt.Benchmarks;

/// <summary>A row of the table of growth.</summary>
internal sealed record Operation(string Name, Func<Operands, object> Run, bool TakesPoints = false, bool IsReal = false)
{
    private const Quadrature Rule = Quadrature.HighOrder;

    private static readonly TransformOptions Zero = new() { Rounding = new() { Tolerance = 1e-10 } };
    private static readonly TransformOptions Periodic = Zero with { Boundary = Boundary.Periodic };

    public static Operation[] All { get; } =
    [
        new("build", x => x.Build()),
        new("check", x => x.Built.MeasuredAgainst(x.Built.Posed(x.Subject.Formula, 1e-10, default), 1e-10, 1)),
        new("round", x => Done(x.A.Round(null, default))),
        new("sum, round", x => Done(x.A.Plus(x.B).Round(null, default))),
        new("product, round", x => Done(x.A.Times(x.B).Round(null, default))),
        new("norm", x => x.A.Norm()),
        new("dot", x => x.A.EstimateDot(x.B, default)),
        new("evaluate", x => x.A.Evaluate(x.Points, null, default).Count(), TakesPoints: true),
        new("index", x => x.A.Values(Block(x.Subject), default), TakesPoints: true),
        new("integrate over", x =>
            x.Built.EstimateIntegral([.. Enumerable.Repeat((-1.1, 2.3), x.Subject.Variables)], Rule, default)
        ),
        new("expect", x => x.Built.EstimateExpectation("max(sum(x), 0)", null, Rule, default)),
        new("integrate", x => x.A.EstimateIntegral(Rule, default)),
        new("moments", x => x.A.EstimateMoments(Rule, default), IsReal: true),
        new("marginal", x => x.A.EstimateMarginal([1], Rule, default)),
        new("slice", x => x.A.Slice(new Dictionary<int, double> { [1] = 0.5 }, default)),
        new("sample", x => x.A.Draw(x.Subject.Points, squared: true, 0, default).Value.Count(), TakesPoints: true),
        new("derivative", x => x.Built.Differentiate(1, 1, default)),
        new("antiderivative", x => x.Built.Antiderivative(1, Aim.Of(null), default)),
        new("shift", x => x.Built.Shift(1, 0.1, periodic: false, Aim.Of(null), default)),
        new("regrid, finer", x => x.Built.Regrid([x.Subject.Digits + 5], null, Aim.Of(null), default)),
        new("regrid, part", x => x.Built.Regrid(null, [(-2.1, 3)], Aim.Of(null), default)),
        new("roll", x => x.A.Rolled(1, 77, periodic: true, null, default)),
        new("cumsum", x => x.A.RunningSum(1, null, default)),
        new("canonical", x => x.A.Canonical(CanonicalSide.Left, default)),
        new("schmidt values", x => x.A.SchmidtValues(default)),
        new("extrema", x => x.A.Extrema(default), IsReal: true),
        new("fourier", x => Done(x.A.Fourier(Zero, default))),
        new("inverse", x => Done(x.Spectrum.UndoFourier(Zero, insistsOnConvention: false, default))),
        new("convolve", x => Done(x.Built.Convolve(x.Built, Zero, default))),
        new("convolve by hand", x => ThroughSpectra(Padded(x.Built), Padded(x.Built))),
        new("convolve, periodic", x => Done(x.Built.Convolve(x.Built, Periodic, default))),
        new("convolve by hand, periodic", x => ThroughSpectra(x.Built, x.Built)),
        new("compose", x => Composed("a^2 + a", x.A)),
        new("reorder", x => Done(x.A.Reorder(FirstTwoSwapped(x.Subject), null, default))),
        new("review", x => x.Built.Plus(x.Built).TotalError(default)),
        new("save, load", x => SavedAndLoaded(x.A)),
    ];

    private static AnyTrain Done(Approximation result) => result.Judged(default).Value;

    /// <summary>As many indices as the subject has points, in its last two variables.</summary>
    private static IndexRange[] Block(Subject subject) =>
        [.. Enumerable.Repeat(new IndexRange(3, 1), subject.Variables - 2), new(5, subject.Points / 100), new(7, 100)];

    private static AnyTrain ThroughSpectra(AnyTrain a, AnyTrain b)
    {
        AnyTrain Transformed(AnyTrain train) => Done(train.Fourier(Zero, default));

        AnyTrain product = Done(Transformed(a).Multiply(Transformed(b), Zero.Rounding, default));
        return Done(product.UndoFourier(Zero, insistsOnConvention: false, default));
    }

    /// <summary>On a box twice as wide, and zero on the new part. The layout is serial.</summary>
    private static AnyTrain Padded(AnyTrain train)
    {
        Axis line = train.RequireGrid().Axes[0];
        Core[] Longer(Core[] cores, double one)
        {
            Core Top(int rank) => Core.Of(rank, 2, rank, (left, digit, right) => left == right && digit == 0 ? one : 0);
            return [.. cores.Chunk(line.Digits).SelectMany(own => own.Prepend(Top(own[0].LeftRank)))];
        }

        Grid wider = Grid.Uniform(line.Lower, line.Upper + line.Width, line.Digits + 1, train.Grid!.Dimensions);
        ComplexCores cores = train.ComplexCores;
        return new(new ComplexCores(Longer(cores.Real, 1), Longer(cores.Imaginary, 0), cores.Exponent), wider);
    }

    private static object Composed(string formula, AnyTrain a) =>
        a.IsComplex
            ? TrainBuilder.ComposeComplex(formula, new Dictionary<string, ComplexTrain> { ["a"] = new(a) })
            : TrainBuilder.Compose(formula, new Dictionary<string, TensorTrain> { ["a"] = a.Parts });

    private static Grid FirstTwoSwapped(Subject subject) =>
        subject.Grid.Arranged(string.Join(',', [2, 1, .. Enumerable.Range(3, subject.Variables - 2)]));

    private static StoredTrain SavedAndLoaded(AnyTrain train)
    {
        string path = Path.Combine(Path.GetTempPath(), $"qtt-growth-{Environment.ProcessId}.h5");
        try
        {
            if (train.IsComplex)
            {
                TrainFile.Write(path, new ComplexTrain(train));
            }
            else
            {
                TrainFile.Write(path, train.Parts);
            }

            return TrainFile.Read(path);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
