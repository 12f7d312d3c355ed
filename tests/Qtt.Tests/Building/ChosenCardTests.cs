using Qtt.Devices;

namespace Qtt.Tests.Building;

public class ChosenCardTests
{
    private const string Remark = "the card is lost; went on on the CPU";

    private static readonly Grid Line = Grid.Uniform(0, 1, 8);

    private readonly BuildOptions options = new() { Tolerance = 1e-6, Device = new Eager() };

    [Fact]
    public void ARecursionStopsAtOnceForACardAndComesBackIfThatFails()
    {
        Recorder recorder = new();
        BuildOptions clenshaw = options with { Method = BuildMethod.Clenshaw };
        BuildReport report = TrainBuilder.Build("sin(9*x^2)", Line, clenshaw, recorder).Report;
        Assert.True(report.Converged);
        Assert.Equal([Remark], report.CardFailures);
        Assert.Equal(report.Degree + 1, recorder.Steps.Count(step => step.Stage == "clenshaw"));
    }

    [Fact]
    public void SoDoesADensity()
    {
        Gaussian density = Gaussian.FromCovariance(Matrices.OfRows([1, 0.5], [0.5, 1]));
        BuildReport report = density.Build(density.Box(digits: 7), options).Report;
        Assert.Equal((true, "gaussian"), (report.Converged, report.Method));
        Assert.Equal([Remark], report.CardFailures);
        Assert.Contains(Remark, report.Attempts);
    }

    [Fact]
    public void SoDoesAFunctionOfAnOperator()
    {
        TensorTrain step = ExactTrains.Step(Line, 0.3);
        Assert.True(TrainOperator.Laplacian(Line).ApplyFunction(x => Math.Exp(1e-5 * x), step, options).Converged);
    }

    /// <summary>The CPU, which sends all work to a card.</summary>
    private sealed class Eager : Device
    {
        public override string Name => Cpu.Name;

        public override string Description => Cpu.Description;

        internal override Device CardFor(Demand demand) => new Lost();

        internal override Workspace Open(WorkspaceLimits limits) => Cpu.Open(limits);
    }

    private sealed class Lost : Device
    {
        public override string Name => "lost";

        public override string Description => Name;

        internal override Workspace Open(WorkspaceLimits limits) => throw new DeviceException("the card is lost");
    }
}
