using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class SpecialFunctionTests
{
    // The values are mpmath's.
    [Theory]
    [InlineData("log1p(x)", 1e-12, 9.999999999995e-13)]
    [InlineData("log1p(x)", -0.999, -6.907755278982136)]
    [InlineData("log1p(x)", 1e+200, 460.51701859880916)]
    [InlineData("expm1(x)", -1e-12, -9.999999999995e-13)]
    [InlineData("expm1(x)", 0.7, 1.0137527074704764)]
    [InlineData("expm1(x)", 300, 1.9424263952412558e+130)]
    [InlineData("erfc(x)", -1.5, 1.9661051464753108)]
    [InlineData("erfc(x)", 0.6, 0.3961439091520741)]
    [InlineData("erfc(x)", 5.3, 6.613081850340811e-14)]
    [InlineData("erfc(x)", 25.7, 3.1188999330073835e-289)]
    [InlineData("gamma(x)", 1e-200, 1e+200)]
    [InlineData("gamma(x)", 0.5, 1.772453850905516)]
    [InlineData("gamma(x)", 7.3, 1271.4236336639087)]
    [InlineData("gamma(x)", 170.2, 1.1918411166366696e+305)]
    [InlineData("gamma(x)", -2.9999999, -1666666.8787472812)]
    [InlineData("gamma(x)", -150.4, -7.776865135225656e-264)]
    [InlineData("lgamma(x)", 1.0000001, -5.772155829918507e-08)]
    [InlineData("lgamma(x)", 1.9999999, -4.2278430309861296e-08)]
    [InlineData("lgamma(x)", 8.2, 8.930929105910348)]
    [InlineData("lgamma(x)", 1e+100, 2.2925850929940456e+102)]
    [InlineData("lgamma(x)", -4.5, -2.813084081769316)]
    [InlineData("lgamma(x)", -800.3, -4552.5996926437665)]
    [InlineData("besselj0(x)", 1.5, 0.5118276717359181)]
    [InlineData("besselj0(x)", -7, 0.3000792705195556)]
    [InlineData("besselj0(x)", 16.5, -0.19638069293686103)]
    [InlineData("besselj0(x)", 22.7, -0.16688264596060365)]
    [InlineData("besselj0(x)", 1000000000000.0, 1.0167125050040682e-07)]
    [InlineData("besselj1(x)", 1e-09, 5e-10)]
    [InlineData("besselj1(x)", -5, 0.32757913759146523)]
    [InlineData("besselj1(x)", 18, -0.18799488548806959)]
    [InlineData("besselj1(x)", -31, 0.1330243166663142)]
    [InlineData("besselj1(x)", 1000000.0, -0.000725968356813763)]
    [InlineData("floor(x)", -2.5, -3)]
    [InlineData("mod(x, 3)", -1, 2)]
    [InlineData("mod(x, -3)", 1, -2)]
    [InlineData("atan2(x, -1)", 0, Math.PI)]
    [InlineData("atan2(-1, x)", 0, -Math.PI / 2)]
    public void ValuesAreRightToAFewUnitsInTheLastPlace(string formula, double x, double expected) =>
        Assert.Equal(expected, new Tape(Formula.Parse(formula, 1)).Evaluate([x]), 2e-15 * Math.Abs(expected));

    [Theory]
    [InlineData("log1p(x1)")]
    [InlineData("expm1(x1)")]
    [InlineData("erfc(x1)")]
    [InlineData("gamma(x1)")]
    [InlineData("lgamma(x1)")]
    [InlineData("besselj0(x1)")]
    [InlineData("besselj1(x1)")]
    [InlineData("floor(x1)")]
    [InlineData("mod(x1, x2)")]
    [InlineData("atan2(x1, x2)")]
    public void EnclosuresAreValidAndTight(string formula)
    {
        Tape tape = new(Formula.Parse(formula, 2));
        Random random = new(1);
        for (int trial = 0; trial < 150; trial++)
        {
            Interval[] box = [.. tape.Leaves.Select(_ => RandomSide(random))];
            Interval enclosure = tape.Enclose(box);
            double[] values = Sample(tape, box);
            double[] finite = Array.FindAll(values, double.IsFinite);
            Assert.True(finite.Length == values.Length || !enclosure.IsFinite);
            if (finite.Length == 0)
            {
                continue;
            }

            Interval seen = new(finite.Min(), finite.Max());
            double slack = 1e-14 * seen.Magnitude;
            string report = $"{box[0]}, {box[^1]}: {seen} in {enclosure}";
            Assert.True(enclosure.Low <= seen.Low + slack && seen.High - slack <= enclosure.High, report);
            bool isTight = enclosure.Width <= (1.05 * seen.Width) + slack + 1e-300;
            Assert.True(isTight || Operation.Breaks(tape.Root, box), report);

            double middle = tape.Evaluate([.. box.Select(side => side.Middle)]);
            Interval atMiddle = tape.Enclose([.. box.Select(side => Interval.Point(side.Middle))]);
            Assert.True(!double.IsNormal(middle) || atMiddle == Interval.Point(middle), report);
        }
    }

    [Theory]
    [InlineData("floor(x)", 0.5, 1, true, true)]
    [InlineData("floor(x)", 0.1, 0.9, false, true)]
    [InlineData("mod(x, 0.25)", 0.5, 0.6, true, true)]
    [InlineData("mod(x, 0.25)", -0.7, -0.6, false, true)]
    [InlineData("atan2(x, -1)", -0.1, 0, true, true)]
    [InlineData("atan2(x, 1)", -0.1, 0.1, false, true)]
    [InlineData("gamma(x)", 0, 1, true, false)]
    [InlineData("lgamma(x)", -3.5, -2.5, true, false)]
    [InlineData("gamma(x)", -2.9, -2.1, false, true)]
    [InlineData("log1p(x)", -1, 0, true, false)]
    public void JumpsAreBoundedBreaksAndPolesUnboundedOnes(
        string formula,
        double low,
        double high,
        bool breaks,
        bool bounded
    )
    {
        Tape tape = new(Formula.Parse(formula, 1));
        Assert.Equal(bounded, tape.Enclose([new Interval(low, high)]).IsBounded);
        Interval[] operands = [.. tape.Root.Operands.Select(operand => tape.EnclosureOf(operand.Node))];
        Assert.Equal(breaks, Operation.Breaks(tape.Root, operands));
    }

    [Fact]
    public void AParameterOrInputHidesANewFunction()
    {
        Graph graph = new(1);
        Names names = new(graph, new Dictionary<string, double> { ["gamma"] = 2 }, ["mod"]);
        Assert.Equal(6, new Tape(Parser.Parse("gamma*mod", graph, names).Real).Evaluate([3]));
        Expect.Throws<FormulaException>("hides the function", () => Parser.Parse("gamma(x)", graph, names).Real);
        Expect.BadInput("already in use", () => _ = new Names(graph, new Dictionary<string, double>(), ["sin"]));
    }

    [Theory]
    [InlineData("gammaln(x)", "did you mean 'lgamma'")]
    [InlineData("arctan2(x, 1)", "did you mean 'atan2'")]
    [InlineData("mod(x)", "two arguments")]
    [InlineData("x % 2", "mod(a, b)")]
    public void MistakesGetAHint(string formula, string hint) =>
        Expect.Throws<FormulaException>(hint, () => Formula.Parse(formula, 1));

    [Fact]
    public void ClenshawRewritesAnAngleOrRefusesIt()
    {
        Grid grid = Grid.Uniform(-1, 1, 4, 2);
        BuildOptions options = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-8 };
        TensorTrain train = TrainBuilder.Build("atan2(x1-4, x2)", grid, options).Train;
        Assert.Equal(Math.Atan2(-3.5, -0.25), train.Evaluate(0.5, -0.25), 1e-6);
        Expect.Throws<MethodRefusedException>("atan2", () => TrainBuilder.Build("atan2(x1, x2)", grid, options));
    }

    private static Interval RandomSide(Random random)
    {
        double low = (random.NextDouble() - 0.5) * Math.Pow(4, random.Next(5));
        return new Interval(low, low + Math.Pow(10, (5 * random.NextDouble()) - 3.5));
    }

    /// <summary>The values on a lattice that includes the corners.</summary>
    private static double[] Sample(Tape tape, Interval[] box)
    {
        int each = box.Length == 1 ? 200 : 15;
        int count = box.Length == 1 ? each : each * each;
        double Coordinate(int leaf, int point)
        {
            double share = (leaf == 0 ? point % each : point / each) / (each - 1.0);
            return Math.Min(box[leaf].Low + (share * box[leaf].Width), box[leaf].High);
        }

        double[] leaves = [.. Enumerable.Range(0, box.Length * count).Select(at => Coordinate(at / count, at % count))];
        double[] values = new double[count];
        tape.Evaluate(leaves, values);
        return values;
    }
}
