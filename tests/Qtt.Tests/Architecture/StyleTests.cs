namespace Qtt.Tests.Architecture;

public class StyleTests
{
    [Theory]
    [InlineData("src")]
    [InlineData("kernels")]
    [InlineData("tests")]
    [InlineData("samples")]
    public void CodeHasOneThoughtToALine(string folder)
    {
        string[] faults = [.. Sources.Under(folder).SelectMany(StyleRules.Faults)];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData("int a = 1, b = 2;", "several declarations")]
    [InlineData("return a ? 1 : b ? 2 : 3;", "conditional inside")]
    [InlineData("(a, b) = (1, 2);", "no swap")]
    [InlineData("a = b = 2;", "used as a value")]
    public void EachRuleFindsItsFault(string code, string fault) =>
        Assert.Contains(fault, Assert.Single(FaultsIn(code)));

    [Fact]
    public void OnlyALongStringMayPassTheLimit()
    {
        string words = new('w', 120);
        Assert.Single(FaultsIn($"// {words}"));
        Assert.Empty(FaultsIn($"Say(\"{words}\");\n(a, b) = (b, a);"));
    }

    private static IEnumerable<string> FaultsIn(string code) => StyleRules.Faults(Sources.Parse("Example.cs", code));
}
