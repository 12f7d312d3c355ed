using System.Text;
using Qtt.IO;

namespace Qtt.Tests.IO;

public class RemarksAndLabelsTests
{
    private static readonly Grid Plane = Grid.Uniform(-1, 1, 4, 2);

    [Theory]
    [InlineData("x1,x2,remark\n0.5,0.25,first probe\n0,-1,second probe\n")]
    [InlineData("0.5,0.25\n0,-1,\"again, and \"\"better\"\"\"\n")]
    [InlineData("why,x2,x1\n,0.25,0.5\n\"one, two\",-1,0\n")]
    [InlineData("x1,note,x2\n0.5,,0.25\n0,42,-1\n")]
    [InlineData("x1,note,x2\n0.5,,0.25\n0,,-1\n")]
    [InlineData("0.5,a,0.25,b\n0,,-1\n")]
    [InlineData("x1,x2,remark\n0.5,0.25,1st\n0,-1,n/a\n")]
    [InlineData("x1,x2,status\n0.5,0.25,ok\n0,-1,404\n")]
    [InlineData("x1,x2\n0.5,0.25\n0,-1,probes 1,2, and 3\n")]
    [InlineData("0.5,0.25,5\" disk\n0,-1,3\" disk\n")]
    [InlineData("0.5,0.25,\"a\nb\nc\nd\n1,1\"\n0,-1,e\n")]
    [InlineData("0.5,0.25,good; keep\n0,-1,bad; drop\n")]
    [InlineData("0.5,0.25,runs 1 2\n0,-1,runs 3 4\n")]
    [InlineData("0,5;0,25;runs 1,2\n0;-1;runs 3,4\n")]
    [InlineData("0.5\tone, two\t0.25\n0\tthree, four\t-1\n")]
    [InlineData("0.5 0.25 first probe\n0 -1 second\n")]
    [InlineData("remark,x1,x2\n#1 probe,0.5,0.25\n# checked\nlast,0,-1\n")]
    [InlineData("remark,x1,x2\n\"# of tries\",0.5,0.25\nlast,0,-1\n")]
    [InlineData("a,0.5,0.25\n#b,1,1\nc,0,-1\n")]
    [InlineData("x1,x2,remark\nA,0.5,0.25,good\nB,0,-1,bad\n")]
    [InlineData(",x1,x2,remark\n0,0.5,0.25,good\n1,0,-1,\n")]
    [InlineData("x2,x1,remark\nm,m\n0.25,0.5,good\n-1,0\n")]
    public void RemarksAreIgnoredWhereverTheyStand(string text) =>
        Assert.Equal(
            [
                [0.5, 0.25],
                [0, -1],
            ],
            Open(text).Points(Plane)
        );

    [Theory]
    [InlineData("x1,x2,remark\n0.5,O.25,first\n0,0,second\n", "line 2, column 2")]
    [InlineData("x1,x2,weight\n0.5,abc,0.3\n", "line 2, column 2")]
    [InlineData("0.5,abc\n", "line 1, column 2")]
    [InlineData("0.5,a,0.25\noops,b,0\n", "line 2, column 1")]
    [InlineData("0.5,0.25,a\n0,,b\n", "line 2, column 2")]
    [InlineData("0.5,0.25\n0,0,0.5\n", "line 2 has 3 values")]
    [InlineData("0.5,a,0.25\n0,probes 1,1,0\n", "line 2 has 3 values")]
    [InlineData("0.5,0.25,\"open\n0,0,\"shut\"\n", "line 1 has a quote")]
    [InlineData("x1,x2,remark\n0,5,1,first\n", "more fields than the header")]
    [InlineData("remark,x1,x2\n#todo,0.5,0.25\nlast,0,0\n", "line 2 may be a comment")]
    public void AMistakeBesideRemarksIsRefusedWithItsLine(string text, string cause) =>
        Expect.BadFile(cause, () => Open(text).Points(Plane).ToArray());

    [Theory]
    [InlineData("x,remark\noops,first\n0.5,second\n", "line 2")]
    [InlineData("O.5,first\n0.5,second\n", "line 1")]
    [InlineData("first,0.1O\nsecond,0.5\n", "line 1")]
    public void AMistypedFirstRowIsNoHeading(string text, string cause) =>
        Expect.BadFile(cause, () => Open(text).Points(Plane.Line(0)).ToArray());

    [Fact]
    public void AFirstRemarkOrTypoMayComeLate()
    {
        string plain = string.Concat(Enumerable.Repeat("0.5,0.25\n", 500));
        Assert.Equal(501, Open($"{plain}0,0,at last\n").Points(Plane).Count());
        Expect.BadFile("line 501", () => Open($"{plain}0,at last\n").Points(Plane).Count());
    }

    [Theory]
    [InlineData(",a,b,c\nc,0.2,0.3,3\na,1,0.1,0.2\nb,0.1,2,0.3\n")]
    [InlineData("a,b,c,remark\nb,0.1,2,0.3,\"x, y\"\nc,0.2,0.3,3\na,1,0.1,0.2,z\n")]
    [InlineData("note,name,a,b,c\nnew,B,0.1,2,0.3\n,A,1,0.1,0.2\nold,C,0.2,0.3,3\n")]
    [InlineData("x,a,why,b,c\nb,0.1,,2,0.3\na,1,so,0.1,0.2\nc,0.2,,0.3,3\n")]
    [InlineData("oil.price,b,c\nb,0.1,2,0.3\noil price,1,0.1,0.2\nc,0.2,0.3,3\n")]
    [InlineData(",0,1,2\n2,0.2,0.3,3\n0,1,0.1,0.2\n1,0.1,2,0.3\n")]
    [InlineData(",7,5,9\n9,0.2,0.3,3\n7,1,0.1,0.2\n5,0.1,2,0.3\n")]
    [InlineData(",x3,x1,x2\nx1,0.2,1,0.1\nx2,0.3,0.1,2\nx3,3,0.2,0.3\n")]
    [InlineData(",a,b,c\nr1,1,0.1,0.2\nr2,0.1,2,0.3\nr3,0.2,0.3,3\n")]
    [InlineData(",a,b,c\nunit,m,m,s\nc,0.2,0.3,3\na,1,0.1,0.2\nb,0.1,2,0.3\n")]
    public void ACovarianceIsReadByName(string text) =>
        Assert.Equal(Matrices.OfRows([1, 0.1, 0.2], [0.1, 2, 0.3], [0.2, 0.3, 3]), Open(text).MatrixOfVariables());

    [Theory]
    [InlineData(",a,b\nb,0.5,2\nz,1,0.5\n", "'a' is not the name")]
    [InlineData(",a,b\na,1,0.5\nb,O.5,2\n", "line 3, column 2")]
    [InlineData("1,x\n0.5,y\n", "line 1, column 2")]
    public void ACovarianceThatDoesNotFitItsNamesIsRefused(string text, string cause) =>
        Expect.BadFile(cause, () => Open(text).MatrixOfVariables());

    private static NumberTable Open(string text) =>
        NumberTable.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), "table");
}
