using System.Globalization;
using System.Numerics;

namespace Qtt.Python;

/// <summary>What NumPy's functions ask of a train as an array.</summary>
internal static class ArrayFunctions
{
    /// <summary>Those that the options name, or else all.</summary>
    public static int[] AxesOf(Session session)
    {
        Grid grid = session.Own.RequireGrid();
        return session.Given.Axes(Setting.Variable, grid) ?? [.. Enumerable.Range(0, grid.Dimensions)];
    }

    /// <summary>A number if no variable is left, and else a train.</summary>
    public static Message Sum(Session session, bool isMean)
    {
        AnyTrain train = session.Own;
        int[] axes = AxesOf(session);
        if (axes.Length < train.RequireGrid().Dimensions)
        {
            return session.Reply(new Outcome<AnyTrain>(session.Workable.SumOver(axes, isMean, session.Cancellation)));
        }

        session.WarnOfOperands();
        AnyTrain weights = AnyTrain.Ones(train.ModeSizes, train.Grid);
        weights = isMean ? weights.Times(new WideNumber(1).Over(train.EntryCount)) : weights;
        return session.Reply(session.Warned(weights.EstimateDot(train, session.Cancellation)).Value.Parts);
    }

    /// <summary>The text is the number of steps. Without a variable, they are along the flattened array.</summary>
    public static Message Roll(Session session)
    {
        (AnyTrain train, int axis) = AlongOneAxis(session);
        BigInteger steps = BigInteger.Parse(session.Request.Text, CultureInfo.InvariantCulture);
        Outcome<AnyTrain> rolled = train.Rolled(axis, steps, periodic: true, null, session.Cancellation);
        return session.Reply(rolled with { Value = rolled.Value.WithGrid(session.Workable.Grid) });
    }

    public static Message CumulativeSum(Session session)
    {
        (AnyTrain train, int axis) = AlongOneAxis(session);
        return session.Reply(train.RunningSum(axis, null, session.Cancellation));
    }

    /// <summary>Its value, and then the digits of its index, one variable after another.</summary>
    public static Message Extreme(Session session, bool isLeast)
    {
        Extremum found = session.Warned(session.Workable.EstimateExtreme(isLeast, session.Cancellation));
        Grid grid = session.Own.RequireGrid().Unfused;
        IEnumerable<double> digits = grid
            .Sites.Zip(found.Digits)
            .OrderBy(site => site.First)
            .Select(site => (double)site.Second);
        return session.Reply(digits.Prepend(found.Value).ToArray());
    }

    private static (AnyTrain Train, int Axis) AlongOneAxis(Session session) =>
        session.Given.Axes(Setting.Variable, session.Workable.RequireGrid()) is [int axis]
            ? (session.Workable, axis)
            : (session.Workable.Flattened, 0);
}
