using System.Numerics;
using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class EvaluatorTests
{
    private readonly Graph graph = new(1);
    private readonly List<double> asked = [];

    [Fact]
    public void APointIsAskedForOnceUnlessItIsWantedAgain()
    {
        Evaluator evaluator = new();
        Tape tape = TapeOf(evaluator, x => 1 / x);
        Assert.Equal([0.5, 0.25, 0.5], ValuesAt(tape, 2, 4, 2));
        Assert.Equal([0.25, double.PositiveInfinity, double.NegativeInfinity], ValuesAt(tape, 4, 0, -0.0));
        Assert.Equal([0.5], evaluator.AskingAgain(() => ValuesAt(tape, 2)));
        Assert.Equal([2, 4, 0, 0, 2], asked);
        Assert.Equal(5, evaluator.Budget.Calls);
        Assert.Throws<InvalidOperationException>(() => TapeOf(evaluator, Math.Sin));
    }

    [Fact]
    public void OneCallGivesBothPartsOfAComplexValue()
    {
        static void Parabola(ReadOnlySpan<double> points, Span<Complex> values)
        {
            for (int point = 0; point < values.Length; point++)
            {
                values[point] = new Complex(points[point], points[point] * points[point]);
            }
        }

        Evaluator evaluator = new();
        Value value = evaluator.Apply(Parabola, graph, [graph.Variable(0)]);
        Assert.Equal([2, 3], ValuesAt(new Tape(value.Real), 2, 3));
        Assert.Equal([9, 25, 4], ValuesAt(new Tape(value.Imaginary), 3, 5, 2));
        Assert.Equal(3, evaluator.Budget.Calls);
    }

    [Fact]
    public void ABatchBeyondTheBudgetIsNotCalledAndLeavesNoFalseValues()
    {
        // Of these, 32 are kept for a check.
        Evaluator evaluator = new() { Budget = new CallBudget(35, null) };
        Tape tape = TapeOf(evaluator, x => -x);
        ValuesAt(tape, 1, 2);
        Assert.Throws<OutOfCallsException>(() => ValuesAt(tape, 3, 4));
        Assert.Equal([-3, -2], ValuesAt(tape, 3, 2));
        Assert.Equal([-5, -6], evaluator.Budget.Checking(() => ValuesAt(tape, 5, 6)));
        Assert.Equal([1, 2, 3, 5, 6], asked);
    }

    [Fact]
    public void ACacheKeepsItsValuesAsItGrowsAndForgetsThemWhenFull()
    {
        const int Dimensions = 500;
        int calls = 0;
        double Counted(ReadOnlySpan<double> point)
        {
            calls++;
            return point[^1];
        }

        ValueCache cache = new(Batched.Of(Counted, Dimensions), Dimensions, parts: 1) { MostRows = 4000 };
        void Visit(int count)
        {
            double[] point = new double[Dimensions];
            double[] value = [0];
            for (int index = 0; index < count; index++)
            {
                point[^1] = index;
                cache.Evaluate(point, value);
                Assert.Equal(index, value[0]);
            }
        }

        Visit(cache.MostRows + 1);

        calls = 0;
        Visit(1000);
        Visit(1000);
        Assert.Equal(1000, calls);
    }

    private static double[] ValuesAt(Tape tape, params double[] points)
    {
        double[] values = new double[points.Length];
        tape.Evaluate(points, values);
        return values;
    }

    private Tape TapeOf(Evaluator evaluator, Func<double, double> function)
    {
        double Noted(double x)
        {
            asked.Add(x);
            return function(x);
        }

        return new Tape(evaluator.Apply(Batched.Of(Noted), graph, [graph.Variable(0)]).Real);
    }
}
