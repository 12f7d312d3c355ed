namespace Qtt.Tests.Grids;

public class LayoutTests
{
    private static readonly Grid Box = new([new Axis(0, 4, 2), new Axis(0, 9, 2, 3), new Axis(0, 8, 3)]);

    [Theory]
    [InlineData("3,1,2", "3.1 3.2 3.3 1.1 1.2 2.1 2.2")]
    [InlineData("2,3+1", "2.1 2.2 3.1 1.1 3.2 1.2 3.3")]
    [InlineData("1r,2:3r", "1.2 1.1 2.1:3.3 2.2:3.2 3.1")]
    [InlineData("fused", "1.1:2.1:3.1 1.2:2.2:3.2 3.3")]
    [InlineData("1:2+3", "1.1:2.1 3.1 1.2:2.2 3.2 3.3")]
    [InlineData("1,2,3.2,3.1:3.3", "1.1 1.2 2.1 2.2 3.2 3.1:3.3")]
    public void ATextPlacesTheDigitsAndComesBack(string text, string places)
    {
        Grid grid = Box.Arranged(text);
        string SiteText(IEnumerable<(int Axis, int Digit)> site) =>
            string.Join(':', site.Select(at => $"{at.Axis + 1}.{at.Digit + 1}"));

        Assert.Equal(places, string.Join(' ', grid.Layout.Select(site => SiteText(site))));
        Assert.Equal(text, grid.OrderText);
    }

    [Fact]
    public void AFusedDigitHasItsFirstVariableSlowest()
    {
        // 3 is 11 in base 2, 5 is 12 in base 3, and 6 is 110.
        int[] digits = [(((1 * 3) + 1) * 2) + 1, (((1 * 3) + 2) * 2) + 1, 0];
        Assert.Equal(digits, Box.Arranged("fused").DigitsOf(3, 5, 6));
        Assert.Equal([3, 5, 6], Box.Arranged("fused").PointOf(digits));
    }

    [Fact]
    public void ALayoutThatHasANameIsThatOrder()
    {
        Assert.Equal("serial", Box.Arranged("1,2,3").OrderText);
        Assert.Equal(new Grid(Box.Axes, SiteOrder.Interleaved), Box.Arranged("1+2+3"));
        Assert.NotEqual(Box, Box.Arranged("1,3,2"));
    }

    [Theory]
    [InlineData("1,2", "leaves out x3")]
    [InlineData("1,2,3.1,3.3", "leaves out digit 2 of x3")]
    [InlineData("1,2,3,1", "digit 1 of x1 twice")]
    [InlineData("0,1,2", "names x0")]
    [InlineData("1,2,3,3.4", "digit 4 of x3")]
    [InlineData("zigzag", "serial, interleaved, fused")]
    public void ABadTextIsRefusedWithItsFault(string text, string cause) =>
        Expect.BadInput(cause, () => Box.Arranged(text));

    [Fact]
    public void ACoreOfTooManyValuesIsRefused() =>
        Expect.BadInput("interleave", () => Grid.Uniform(0, 1, 4, 17).Arranged("fused"));
}
