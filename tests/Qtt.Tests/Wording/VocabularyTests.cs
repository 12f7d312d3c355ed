using Qtt.Building;
using Qtt.IO;

namespace Qtt.Tests.Wording;

public class VocabularyTests
{
    [Theory]
    [InlineData("try --method auto, or --norm max", "try Method = BuildMethod.Auto, or Norm = ErrorNorm.Max")]
    [InlineData("a higher --max-rank or --tol 2e-4", "a higher MaxRank or Tolerance = 2e-4")]
    [InlineData("try --order auto, --bits 9", "try the grid that BestLayout gives, Digits = 9")]
    [InlineData("try --basis chebyshev or a looser --tol", "try Basis = Basis.Chebyshev or a looser Tolerance")]
    [InlineData("{0} is --no-flag of ours", "{0} is --no-flag of ours")]
    public void StoredAdviceIsReadAsRemedies(string stored, string inCSharp)
    {
        Phrase advice = Flags.Read(stored);
        Assert.Equal(inCSharp, advice.ToString());
        Assert.Equal(stored, Flags.Words.Say(advice));
    }

    [Fact]
    public void EveryAdviceOfABuildSurvivesAFile()
    {
        BuildOptions[] choices =
        [
            new(),
            new() { Method = BuildMethod.Clenshaw },
            new() { Method = BuildMethod.Cross },
            new() { Norm = ErrorNorm.Rms },
            new() { Rounding = RoundingMethod.Variational },
            new() { Basis = Basis.Legendre },
        ];
        Remedies[] remedies = [new(), new() { IsBeyondAnyCap = true }, new() { OtherOrder = true, Digits = 9 }];
        MeasuredError error = new()
        {
            RelativeRms = 1e-3,
            RelativeMax = 1,
            WorstAt = [-0.5],
        };
        bool[] either = [false, true];
        double[] tolerances = [2e-3, 1];
        IEnumerable<Phrase> all =
            from options in choices
            from known in remedies
            from met in tolerances
            from stop in Enum.GetValues<StopReason>()
            from isCapped in either
            select new Advice(options, "clenshaw", error) { Remedies = known, ToleranceMet = met }.For(stop, isCapped);
        Assert.All(all.Distinct(), advice =>
            Assert.Equal(advice.ToString(), Flags.Read(Flags.Words.Say(advice)).ToString())
        );
    }

    [Fact]
    public void AFailureKeepsItsRemediesThroughAWrapper()
    {
        QttInputException inner = new($"raise {Setting.MaxRank} above {1.5}");
        Phrase outer = Phrase.Of(Unreadable.Because($"f.h5: {Phrase.Of(inner)}"));
        Assert.Equal("f.h5: raise --max-rank above 1.5", Flags.Words.Say(outer));
        Assert.Equal("f.h5: raise MaxRank above 1.5", outer.ToString());
    }
}
