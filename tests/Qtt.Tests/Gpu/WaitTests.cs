using Qtt.Devices;

namespace Qtt.Tests.Gpu;

/// <summary>At low ranks a card goes ahead of the host, and gives what the CPU gives.</summary>
public class WaitTests
{
    private const double Tolerance = 1e-8;

    // The heap and the list of instructions may each have to grow once more.
    private const int WaitsToGrow = 2;

    private static readonly Dictionary<string, Func<int, Device, ComplexTrain>> Jobs = new()
    {
        ["rms"] = (digits, device) => Real("sin(20*x^2)", digits).Round(On(device, ErrorNorm.Rms)).Train,
        ["smooth"] = (digits, device) => Real("sin(20*x^2)", digits).Round(On(device)).Train,
        ["weighted"] = (digits, device) => Real("sqrt(abs(x-0.3))", digits).Round(On(device)).Train,
        ["complex rms"] = (digits, device) => Chirp(digits).Round(On(device, ErrorNorm.Rms)).Train,
        ["complex"] = (digits, device) => Chirp(digits).Round(On(device)).Train,
        ["product"] = (digits, device) => Product("sin(3*x)", "exp(-9*x^2)", digits, device),
        ["sketch"] = (digits, device) => Product("sin(40*x^2)", "cos(30*x^3)", digits, device),
        ["fourier"] = (digits, device) => TrainTransforms.Fourier(Chirp(digits), new() { Rounding = On(device) }).Train,
        ["density"] = Density,
        ["build"] = (digits, device) => TrainBuilder.Build("sin(20*x^2)", Line(digits), Building(device)).Train,
        ["operator"] = Propagated,
    };

    public static TheoryData<string, string> Quick =>
        OnCards("rms", "smooth", "weighted", "complex rms", "complex", "product", "density", "build");

    public static TheoryData<string, string> Slow => OnCards("sketch", "fourier", "operator");

    [Theory]
    [MemberData(nameof(Quick))]
    [MemberData(nameof(Slow), Explicit = true)]
    public void TwiceTheDigitsTakeNoMoreWaits(string device, string job)
    {
        long WaitsOn(int digits)
        {
            using Counted card = new(TestDevices.Get(device));
            AssertAgree(Jobs[job](digits, Device.Cpu), Jobs[job](digits, card));
            return card.Waits;
        }

        long few = WaitsOn(20);
        Assert.InRange(WaitsOn(40), 1, few + WaitsToGrow);
    }

    /// <summary>The product's ranks pass each room in turn.</summary>
    [Theory(Explicit = true)]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void RanksThatOutgrowTheirPaddingLoseNothing(string device)
    {
        TensorTrain factor = Dense.RandomTrain([4, 4, 4, 4, 4, 4], 7, seed: 1);
        TrainSum sum = TrainSum.Empty.Add(1, factor, Dense.RandomTrain([4, 4, 4, 4, 4, 4], 8, seed: 2));
        TensorTrain expected = sum.Round(On(Device.Cpu)).Train;
        TensorTrain actual = sum.Round(On(TestDevices.Get(device))).Train;
        Assert.Equal(56, actual.MaxRank);
        Dense.AssertClose(expected.ToDense(), actual, 1e-12);
    }

    /// <summary>The cap rises with a spike until the digits resolve it, and a lone point's to the end.</summary>
    [Theory]
    [InlineData("opencl", "1/(1+1e10*(x-0.25)^2)")]
    [InlineData("cuda", "1/(1+1e10*(x-0.25)^2)")]
    [InlineData("opencl", "exp(-1e30*(x-0.25)^2)+1e-7*sin(9*x)")]
    [InlineData("cuda", "exp(-1e30*(x-0.25)^2)+1e-7*sin(9*x)")]
    public void APeakThatRaisesTheCapKeepsItsHeight(string device, string formula)
    {
        TensorTrain peak = Real(formula, 30);
        RoundingResult rounded = peak.Round(On(TestDevices.Get(device)));
        AssertAgree(peak.Round(On(Device.Cpu)).Train, rounded.Train);
        Assert.Equal(1, rounded.Train.Evaluate(0.25), Precision.PointFactor * Tolerance);
    }

    private static TheoryData<string, string> OnCards(params string[] jobs) =>
        [.. jobs.SelectMany(job => new[] { ("opencl", job), ("cuda", job) })];

    private static Grid Line(int digits) => Grid.Uniform(-1, 1, digits);

    private static RoundingOptions On(Device device, ErrorNorm norm = ErrorNorm.Auto) =>
        new()
        {
            Device = device,
            Tolerance = Tolerance,
            Norm = norm,
        };

    private static BuildOptions Building(Device device) => new() { Device = device, Tolerance = Tolerance };

    private static TensorTrain Real(string formula, int digits) =>
        TrainBuilder.Build(formula, Line(digits), new BuildOptions { Tolerance = 1e-10 }).Train;

    private static ComplexTrain Chirp(int digits) =>
        TrainBuilder.BuildComplex("exp(20*i*x^2)", Line(digits), new BuildOptions { Tolerance = 1e-10 }).Train;

    private static TensorTrain Product(string first, string second, int digits, Device device) =>
        TrainSum.Empty.Add(1, Real(first, digits), Real(second, digits)).Round(On(device)).Train;

    private static ComplexTrain Density(int digits, Device device)
    {
        Gaussian density = Gaussian.FromCovariance(
            new[,]
            {
                { 1, 0.2 },
                { 0.2, 1 },
            }
        );
        return density.Build(density.Box(digits / 2), Building(device)).Train;
    }

    /// <summary>Its start is spread over so many points that each step holds them all.</summary>
    private static ComplexTrain Propagated(int digits, Device device) =>
        ComplexOperator
            .FromFormula("exp(0.5*i)*shift(u,1)+exp(-0.5*i)*shift(u,-1)", Line(digits))
            .ApplyFunction("exp(-x/20)", Real("exp(-30*x^2)", digits), Building(device))
            .Value;

    /// <summary>Each may be off by the tolerance.</summary>
    private static void AssertAgree(ComplexTrain expected, ComplexTrain actual)
    {
        Assert.InRange((expected - actual).Norm().Over(expected.Norm()).ToDouble(), 0, 2 * Tolerance);
        Assert.InRange(actual.MaxRank, 1, expected.MaxRank + 1);
    }

    /// <summary>A card, with the waits of all the work that is opened through this.</summary>
    private sealed class Counted(Device card) : Device
    {
        private readonly List<Workspace> opened = [];

        public override string Name => card.Name;

        public override string Description => card.Description;

        public long Waits => opened.Sum(workspace => workspace.Stats.Syncs);

        internal override bool IsAccelerator => true;

        internal override Workspace Open(WorkspaceLimits limits)
        {
            opened.Add(card.Open(limits));
            return opened[^1];
        }
    }
}
