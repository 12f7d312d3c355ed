using System.Numerics;
using Qtt.Trains;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Trains;

public class ComplexEntryTests
{
    private static readonly Grid Grid = new([new Axis(0, 1, 4), new Axis(0, 1, 2, 3)], SiteOrder.Interleaved);

    [Fact]
    public void ADotProductConjugatesItsFirstFactor()
    {
        ComplexTrain a = RandomTrain(Grid, 3, 1);
        ComplexTrain b = RandomTrain(Grid, 5, 2);
        Complex exact = Sum(Entries(a).Zip(Entries(b), (x, y) => Complex.Conjugate(x) * y));
        AssertNear(exact, ExactAlgebra.Dot(a.Any.ComplexCores, b.Any.ComplexCores).Narrowed(), 1e-13 * exact.Magnitude);
    }

    [Fact]
    public void PartsAreTheSameWhetherTheyComeInPairsOrNot()
    {
        TensorTrain parts = RandomTrain(Grid, 4, 3).Any.Parts;
        int[][] points = Array.ConvertAll(Dense.Points(parts.Grid!), point => parts.Grid!.DigitsOf(point));
        double[] inPairs = parts.Entries([.. points.SelectMany(digits => digits)]);
        double[] backwards = parts.Entries([.. Enumerable.Reverse(points).SelectMany(digits => digits)]);
        Assert.InRange(Dense.RelativeError(Dense.Entries(parts), inPairs), 0, 1e-14);
        Assert.Equal(inPairs, Enumerable.Reverse(backwards));
    }
}
