using Qtt.IO;

namespace Qtt.Python;

/// <summary>The equations that Python can pose in an operator.</summary>
internal static class EquationCalls
{
    // What the package calls the trains of a request.
    private const string Given = "the train";
    private const string BoundaryValues = "the boundary values";

    public static Message Solve(Session session, AnyOperator matrix)
    {
        KnownFunction? onBoundary = Known(session, BoundaryValues, session.Given.Text(Setting.BoundaryValues));
        KnownFunction right = Known(session, Given, session.Request.Text)!;
        return session.Reply(
            matrix.Solve(right, onBoundary, OptionsOf(session), session.Progress, session.Cancellation).Outcome
        );
    }

    /// <summary>Its numbers are the levels, and then their errors.</summary>
    public static Message Eigenstates(Session session, AnyOperator matrix)
    {
        int count = session.Given.Count(Setting.Count) ?? throw IO.Given.Missing(Setting.Count);
        Solved[] states = matrix.Eigenstates(count, OptionsOf(session), session.Progress, session.Cancellation);
        double[] levels = [.. states.Select(state => state.Level), .. states.Select(state => state.LevelError)];
        return Reply(session, Array.ConvertAll(states, state => state.Result), levels);
    }

    public static Message Evolve(Session session, AnyOperator matrix)
    {
        KnownFunction start = Known(session, Given, session.Request.Text)!;
        return Reply(
            session,
            matrix.Evolve(start, session.Numbers, OptionsOf(session), session.Progress, session.Cancellation),
            []
        );
    }

    private static KnownFunction? Known(Session session, string name, string? formula) =>
        session.Trains.TryGetValue(name, out AnyTrain? train) ? KnownFunction.Of(train) : formula;

    /// <summary>The last options to be read.</summary>
    private static BuildOptions OptionsOf(Session session)
    {
        BuildOptions options = session.Given.ToSolve();
        session.Given.RequireAllRead();
        return options;
    }

    private static Message Reply(Session session, BuildResult[] results, double[] numbers)
    {
        session.Warned(BuildResult.Worst(results).Outcome);
        return session.Reply(Array.ConvertAll(results, result => result.Any), numbers);
    }
}
