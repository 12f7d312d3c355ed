using System.Globalization;

namespace Qtt.Tests.Histories;

/// <summary>
/// The trust property: what is computed from trains is as right as it says, against independent values.
/// QTT_RANDOM_CHAINS=FIRST:COUNT runs other seeds than the quick set.
/// </summary>
public class RandomChainTests
{
    private const double Shortfall = 3;
    private const double FarOff = 1e-2;
    private const double Good = 1e-7;
    private const int EnoughForRates = 100;

    [Fact]
    public void AChainIsAsRightAsItSays() =>
        JudgeAll(Environment.GetEnvironmentVariable("QTT_RANDOM_CHAINS") ?? "0:30");

    [Fact(Explicit = true)]
    public void ManyMoreAre() => JudgeAll("30:200");

    [Theory]
    [InlineData(101791, "a root beside its edge")]
    [InlineData(104960, "a quotient with a pole, scaled down and added to")]
    [InlineData(110240, "a wave of an argument that is all error")]
    [InlineData(106592, "the spectrum of a root")]
    [InlineData(102718, "a faint term far from the mass")]
    [InlineData(104638, "a faint term that does not hold the worst point")]
    public void ARareChainIsAsRightAsItSays(int seed, string kind) => Assert.True(Judge(seed).Fault is null, kind);

    [Theory]
    [InlineData(4, 1)]
    [InlineData(1, 4)]
    public void AnUnderstatedErrorIsAFault(double rms, double max)
    {
        TensorTrain train = TrainBuilder.Build("1/(1.1-x)", Grid.Uniform(-1, 1, 12), new() { Tolerance = 1e-5 }).Train;
        Truth stated = new(train.Error.Rms, train.Error.Max, train.Rms(), 10);
        Assert.Null(FaultOf(train.Any, stated, 1e-13));
        Assert.StartsWith(
            "stated",
            FaultOf(train.Any, stated with { Rms = rms * stated.Rms, Max = max * stated.Max }, 1e-13)
        );
        Assert.EndsWith("no warning", FaultOf(train.Any, stated with { Rms = stated.Size }, 1e-13));
    }

    private static void JudgeAll(string seeds)
    {
        int[] range = [.. seeds.Split(':').Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
        Verdict[] verdicts = [.. Enumerable.Range(range[0], range[1]).AsParallel().AsOrdered().Select(Judge)];
        Dictionary<string, int> endings = verdicts.CountBy(verdict => verdict.Ending).ToDictionary();
        double[] excesses = [.. verdicts.Select(verdict => verdict.Excess).Where(double.IsFinite).Order()];
        double median = excesses[excesses.Length / 2];
        ITestOutputHelper output = TestContext.Current.TestOutputHelper;
        output.WriteLine(string.Join(", ", endings.Select(ending => $"{ending.Value} {ending.Key}")));
        output.WriteLine($"overstated {median:0.0} times at the median, {excesses[excesses.Length * 9 / 10]:0} at 90%");

        string[] faults = [.. verdicts.Select(verdict => verdict.Fault).Where(fault => fault is not null)];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
        if (verdicts.Length >= EnoughForRates)
        {
            Assert.InRange(median, 0.5, 30);
            Assert.True(endings.GetValueOrDefault("good, with a needless doubt") <= 0.1 * endings["good"]);
        }
    }

    private static string FaultOf(AnyTrain train, Truth truth, double floor)
    {
        TotalError stated = train.TotalError(default);
        if (truth.Rms > FarOff * truth.Size && train.Reviewed(default).Warning is null)
        {
            return $"off by {truth.Rms / truth.Size:0.0e+0} with no warning";
        }

        // Where both the stated and the true error swamp the function, nobody asks which is larger.
        bool isLost = stated.RelativeRms > 0.1 && train.Reviewed(default).Warning is not null;
        bool holds =
            truth.Rms <= (Shortfall * stated.Rms) + (floor * truth.Size)
            && truth.Max <= (Shortfall * stated.Max) + (floor * truth.Peak);
        return holds || isLost ? null : $"stated {stated}, true {truth.Rms:0.0e+0} and {truth.Max:0.0e+0}";
    }

    private static Verdict Judge(int seed)
    {
        RandomChain chain = RandomChain.Draw(seed);
        string Told(string fault) => fault is null ? null : $"seed {seed}: {fault}: {string.Join("; ", chain.Steps)}";

        Truth truth;
        try
        {
            truth = chain.Run();
        }
        catch (QttInputException refusal)
        {
            bool mayBeDue = chain.Steps.Contains("divide") || chain.Train.Reviewed(default).Warning is not null;
            bool isDue = mayBeDue && refusal.Message.Contains("not finite", StringComparison.Ordinal);
            return new("refused as not finite", double.NaN, Told(isDue ? null : refusal.Message));
        }

        if (!double.IsFinite(truth.Size))
        {
            bool isTold = chain.Train.Reviewed(default).Warning is not null;
            return new("divided by zero, and in doubt", double.NaN, Told(isTold ? null : "undefined, with no warning"));
        }

        bool isGood = truth.Rms < Good * truth.Size;
        string ending = (isGood, chain.Train.Reviewed(default).Warning) switch
        {
            (true, null) => "good",
            (true, _) when chain.Train.History.Doubts.Count > 0 => "good, after a step that said it had failed",
            (true, _) => "good, with a needless doubt",
            (false, null) => "within its tolerances",
            _ => "in doubt",
        };
        double excess = chain.Train.TotalError(default).Rms / Math.Max(truth.Rms, chain.Floor * truth.Size);
        return new(ending, excess, Told(FaultOf(chain.Train, truth, chain.Floor)));
    }

    private sealed record Verdict(string Ending, double Excess, string Fault);
}
