using System.Text;
using Qtt.IO;

namespace Qtt.Tests.IO;

public class NumberTableTests
{
    [Theory]
    [InlineData("1,0.5\n0.5,-2.25\n", "utf-8")]
    [InlineData("\uFEFF1,0.5\r\n0.5,-2.25", "utf-8")]
    [InlineData("\uFEFFa\tb\r\n1\t0,5\r\n0,5\t-2,25\r\n", "utf-16")]
    [InlineData("1;0,5\r0,5;\u22122,25\r", "utf-16BE")]
    [InlineData("Größen für 2024;;\n\n;a;b\nä;1;0,5\nö;0,5;-2,25\n;;\n", "latin1")]
    [InlineData(",0,1\n0,1.0,0.5\n1,0.5,-2.25\n", "utf-8")]
    [InlineData("\"a\",\"b\"\n\"r1\",\"1\",\"0,5\"\n\"r2\",\"0,5\",\"-2,25\"\n", "utf-8")]
    [InlineData("# from numpy\n  1.0e+00   5.0D-01\n\n  .5  -2.25 \n", "utf-8")]
    [InlineData("sep=;\n1;0.5;\n0.5;-2.25;\n", "utf-8")]
    [InlineData("1, 0.5\n0.5, -2.25\n\u001A", "utf-8")]
    public void ATableAsPeopleSaveItGivesTheSameNumbers(string text, string encoding)
    {
        NumberTable table = Open(Encoding.GetEncoding(encoding).GetBytes(text));
        Assert.Equal(Matrices.OfRows([1, 0.5], [0.5, -2.25]), table.Matrix());
    }

    [Theory]
    [InlineData("1.5,2\n3\n", "line 2 has 1 values")]
    [InlineData("1.5,2\n3,,\n", "line 2")]
    [InlineData("0.1O\n0.2\n", "line 1, column 1")]
    [InlineData("1.0,NaN\n2,3\n", "line 1, column 2")]
    [InlineData("1.234;0,5\n", "decimal comma")]
    [InlineData("1,234\t5,678\n", "group thousands")]
    [InlineData("x\n0,25\n0,5\n", "one number with a decimal comma")]
    [InlineData("a,b\n", "no line of numbers")]
    [InlineData("\"title\n1,2\n3,4\n", "quote")]
    public void WhatIsBrokenOrAmbiguousIsNamed(string text, string cause) =>
        Expect.BadFile(cause, () => Open(text).Matrix());

    [Theory]
    [InlineData("id,X2,x1\n7,0.5,0.25\n")]
    [InlineData("# x2,x1\n0.5,0.25\n")]
    [InlineData("# x2 x1\n0.5 0.25\n")]
    [InlineData("# x2,x1\n0.5 0.25\n")]
    [InlineData("#x2 x1\n# in metres\n0.5\t0.25\n")]
    [InlineData("Probes\n# x2,x1\n# m,m\n0.5,0.25\n")]
    [InlineData("x2 (m),x1 [m/s]\n0.5,0.25\n")]
    [InlineData("# x2,x1\nx1,x2\n0.25,0.5\n")]
    [InlineData("# x2 is the height, and x1 the width\n0.25 0.5\n")]
    [InlineData("# x2,x1\n0.5,0.25,first probe\n")]
    [InlineData("x0,x1\n0.25,0.5\n")]
    [InlineData("x_9,x_10\n0.25,0.5\n")]
    [InlineData("x,y\n0.25,0.5\n")]
    [InlineData("t,x\n0.25,0.5\n")]
    public void NamedColumnsAreTakenInTheGridsOrder(string text) =>
        Assert.Equal([0.25, 0.5], Assert.Single(Open(text).Points(Grid.Uniform(0, 1, 4, 2))));

    [Theory]
    [InlineData("y,x\n0.5,0.25\n", "'y,x'")]
    [InlineData("# x_2,x_1\n0.5,0.25\n", "'x_2,x_1'")]
    [InlineData("x1,x0\n0.5,0.25\n", "'x1,x0'")]
    [InlineData("x2 in m,x1 in m\n0.5,0.25\n", "another order")]
    [InlineData("0,1\n0.1,0.2\n0.3,0.4\n0.5,0.6\n0.7,0.8\n", "numbers the columns")]
    public void AHeaderThatCannotBeMatchedIsRefusedByName(string text, string cause) =>
        Expect.BadFile(cause, () => Open(text).Points(Grid.Uniform(0, 1, 4, 2)).ToArray());

    [Fact]
    public void ALineOfMillionsOfValuesNamesTheLimit() =>
        Expect.BadFile("16 million", () => Open(string.Concat(Enumerable.Repeat("0.123456789012345,", 1 << 20))));

    [Fact]
    public void RandomBytesAreATableOrAnError()
    {
        string[] pieces =
        [
            "1",
            "0.5",
            "-2",
            ",",
            ",",
            ";",
            "\t",
            " ",
            "\n",
            "\n",
            "\r",
            "\"",
            "a",
            "#",
            "e",
            "\0",
            "é",
            "sep=",
            "|",
            "\uFEFF",
        ];
        RandomText texts = new(pieces, pieceLimit: 12, seed: 3);
        int tables = texts.CountAccepted<InvalidDataException>(trials: 6000, text => Open(text).Matrix());
        Assert.InRange(tables, 100, 5900);
    }

    private static NumberTable Open(string text) => Open(Encoding.UTF8.GetBytes(text));

    private static NumberTable Open(byte[] bytes) => NumberTable.Open(new MemoryStream(bytes), "table");
}
