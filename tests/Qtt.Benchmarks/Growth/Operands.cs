namespace Qtt.Benchmarks;

/// <summary>A subject's trains. Each is made once, and handed out without anything that a run has cached.</summary>
internal sealed class Operands(Subject subject)
{
    private readonly Lazy<AnyTrain> first = new(() => subject.Harmonics(seed: 1));
    private readonly Lazy<AnyTrain> second = new(() => subject.Harmonics(seed: 2));
    private AnyTrain spectrum;
    private AnyTrain built;
    private double[][] points;

    public Subject Subject => subject;

    public AnyTrain A => Fresh(first.Value);

    public AnyTrain B => Fresh(second.Value);

    public AnyTrain Spectrum => Fresh(TransformedOnce());

    /// <summary>The train of the subject's formula.</summary>
    public AnyTrain Built => Fresh(BuiltOnce());

    public double[][] Points => points ??= DrawPoints();

    public AnyTrain Build() =>
        subject.IsComplex
            ? TrainBuilder.BuildComplex(subject.Formula, subject.Grid).Train.Any
            : TrainBuilder.Build(subject.Formula, subject.Grid).Train.Any;

    private static AnyTrain Fresh(AnyTrain train) =>
        (train.IsComplex ? new AnyTrain(train.ComplexCores, train.Grid) : new(train.RealCores, train.Grid)).With(
            train.History
        );

    private AnyTrain TransformedOnce() => spectrum ??= A.Fourier(new(), default).Unmeasured.Value;

    private AnyTrain BuiltOnce() => built ??= Build();

    private double[][] DrawPoints()
    {
        Random random = new(0);
        double[] Point() => [.. Enumerable.Range(0, subject.Variables).Select(_ => (7 * random.NextDouble()) - 3.5)];
        return [.. Enumerable.Range(0, subject.Points).Select(_ => Point())];
    }
}
