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
    public void AFailureKeepsItsRemediesThroughAWrapper()
    {
        QttInputException inner = new($"raise {Setting.MaxRank} above {1.5}");
        Phrase outer = Phrase.Of(Unreadable.Because($"f.h5: {Phrase.Of(inner)}"));
        Assert.Equal("f.h5: raise --max-rank above 1.5", Flags.Words.Say(outer));
        Assert.Equal([Setting.MaxRank], outer.Remedies);
    }
}
