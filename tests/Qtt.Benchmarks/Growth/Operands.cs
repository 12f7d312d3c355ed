namespace Qtt.Benchmarks;

/// <summary>A subject's trains. Each is made once, and handed out without anything that a run has cached.</summary>
internal sealed class Operands
{
    private readonly AnyTrain first;
    private readonly AnyTrain second;
    private readonly AnyTrain spectrum;
    private readonly AnyTrain built;

    public Operands(Subject subject)
    {
        Subject = subject;
        first = subject.Harmonics(seed: 1);
        second = subject.Harmonics(seed: 2);
        spectrum = first.Fourier(new(), default).Unmeasured.Value;
        built = Build();

        Random random = new(0);
        double[] Point() => [.. Enumerable.Range(0, subject.Variables).Select(_ => (7 * random.NextDouble()) - 3.5)];
        Points = [.. Enumerable.Range(0, subject.Points).Select(_ => Point())];
    }

    public Subject Subject { get; }

    public AnyTrain A => Fresh(first);

    public AnyTrain B => Fresh(second);

    /// <summary>That of <see cref="A"/>.</summary>
    public AnyTrain Spectrum => Fresh(spectrum);

    /// <summary>The train of the subject's formula.</summary>
    public AnyTrain Built => Fresh(built);

    public double[][] Points { get; }

    public AnyTrain Build() =>
        Subject.IsComplex
            ? TrainBuilder.BuildComplex(Subject.Formula, Subject.Grid).Train.Any
            : TrainBuilder.Build(Subject.Formula, Subject.Grid).Train.Any;

    private static AnyTrain Fresh(AnyTrain train)
    {
        AnyTrain bare = train.IsComplex ? new(train.ComplexCores, train.Grid) : new(train.RealCores, train.Grid);
        return bare.With(train.History);
    }
}
