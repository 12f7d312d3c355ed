using Qtt.Checking;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Tests.Problems;

/// <summary>What is found from a nearby point or box must be what a fresh start gives.</summary>
public class NearbyTests
{
    private const int Variables = 40;

    [Theory]
    [InlineData("exp(-sum(x^2)/9) - x3*x7")]
    [InlineData("prod(1 + x/4)/prod(2 + sin(x))")]
    [InlineData("abs(sum(cos(x)) - sum(x^3))")]
    public void AMovingEnclosureIsTheTapes(string formula)
    {
        Tape tape = new(Formula.Parse(formula, Variables));
        MovingEnclosure moving = new(tape, side => side);
        Random random = new(1);
        Interval[] box = [.. Enumerable.Repeat(new Interval(-1, 1), Variables)];
        for (int step = 0; step < 100; step++)
        {
            box[random.Next(Variables)] = Interval.Between(random.NextDouble() - 1, random.NextDouble());
            Interval whole = tape.Enclose(box);
            Interval found = moving.On(box);
            Expect.Near([whole.Low, whole.High], [found.Low, found.High], 1e-13 * whole.Magnitude);
        }
    }

    [Theory]
    [InlineData("serial")]
    [InlineData("1r+2")]
    public void ValuesAndEntriesAfterSomeMovesAreThoseOfTheMovedPoint(string order)
    {
        Grid grid = Grid.Uniform(-1, 1, 5, 2, @base: 3).Arranged(order);
        GridFunction function = Target.OfFormula("exp(x1) + x2^3", grid).Pose(new Givens(), default).Whole;
        TensorTrain train = Dense.RandomTrain([.. grid.ModeSizes], 4, 1);
        Random random = new(2);
        int[] point = function.Uniform(1, random);
        Move[] MovesOf(int trial) =>
            [
                .. random
                    .GetItems(grid.SitesOf(trial % 2), 3)
                    .Distinct()
                    .Order()
                    .Select(site => new Move(site, random.Next(3))),
            ];

        Move[][] changes = [.. Enumerable.Range(0, 30).Select(MovesOf)];
        int[] digits = [.. changes.SelectMany(moves => Neighbours.Moved(point, moves))];
        using NearbyValues values = new(function, point);
        using Neighbours entries = new(train.Balanced, point);
        Expect.Near(function.Evaluate(digits), values.After(changes), 1e-15);
        Assert.InRange(Dense.RelativeError(train.Entries(digits), entries.After(changes)), 0, 1e-14);
    }

    /// <summary>The train lacks a faint copy of itself, far from its mass and from any sampled point.</summary>
    [Fact]
    public void TheCheckWeighsAFaintHill()
    {
        TensorTrain bump = TrainBuilder.Build("exp(-x^2)", Grid.Uniform(-8, 8, 6), new() { Tolerance = 1e-14 }).Train;
        TensorTrain train = TensorTrain.OuterProduct(Enumerable.Repeat(bump, 20));
        Target target = Target.OfFormula("exp(-sum(x^2)) + 1e-5*exp(-sum((x-2)^2))", train.Grid);
        Findings findings = ErrorCheck.Measure(target.Pose(new Givens(), default).Whole, train, 1e-6, 0, threads: 1);
        Assert.InRange(findings.Error.RelativeRms, 0.8e-5, 1.5e-5);
    }

    /// <summary>The train lacks a spike of one grid point in a billion, in the last of many variables.</summary>
    [Fact]
    public void TheCheckSeesAFeatureOfOneVariableAmongMany()
    {
        Grid grid = new([.. Enumerable.Repeat(new Axis(0, 1, 2), Variables - 1), new Axis(0, 1, 30)]);
        string formula = $"1 + 1e-9*sum(x) + exp(-((x{Variables} - 322122547/2^30)*1e10)^2)";
        Problem problem = Target.OfFormula(formula, grid).Pose(new Givens(), default);
        Findings findings = ErrorCheck.Measure(problem.Whole, TensorTrain.Constant(1, grid), 1e-6, seed: 0, threads: 1);
        Assert.True(findings.MissedFeature);
        Assert.Equal(1, findings.Error.Max, 1e-6);
        Assert.Equal(0.5, findings.Error.RelativeMax, 1e-6);
    }
}
