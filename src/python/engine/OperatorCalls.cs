using Qtt.IO;

namespace Qtt.Python;

/// <summary>What Python can ask of operators.</summary>
internal static class OperatorCalls
{
    public static Message OfFormula(Session session)
    {
        Given given = session.Given;
        if (session.Trains.Count + session.Operators.Count > 0 && given.GridOfCores().NamesAGrid)
        {
            // As with **train.grid beside the train itself. The formula refuses a grid that differs.
            return OfFormula(session, given.NewGrid());
        }

        return OfFormula(session, null);
    }

    public static Message Run(Session session)
    {
        AnyOperator own = session.Operators.Values.First();
        AnyOperator other = session.Operators.Values.Last();
        return session.Request.Operation switch
        {
            "add" => session.Reply(own.Plus(other)),
            "scale" => session.Reply(own.Times(Operations.NumberOf(session))),
            "multiply" => session.Reply(own.After(other, session.Cancellation)),
            "adjoint" => session.Reply(own.Adjoint()),
            "trace" => Trace(session, own),
            "save" => Save(session, own),
            "apply" => Apply(session, own),
            "function" => Function(session, own, new EigenvalueFunction(session.Request.Text)),
            "callable" => Function(session, own, CallableOf(session)),
            "spectral-density" => SpectralDensity(session, own),
            "solve" => EquationCalls.Solve(session, own),
            "eigenstates" => EquationCalls.Eigenstates(session, own),
            "evolve" => EquationCalls.Evolve(session, own),
            var unknown => throw new InvalidOperationException($"there is no operation {unknown}"),
        };
    }

    private static Message OfFormula(Session session, Grid? grid)
    {
        Dictionary<string, AnyTrain> trains = session.Trains.ToDictionary(
            input => input.Key,
            input => input.Value.Workable(session.Cancellation)
        );
        OperatorFormula formula = session.Given.ForOperator(grid, trains, session.Operators, session.Cancellation);
        session.Given.RequireAllRead();
        AnyOperator made = formula.Parse(session.Request.Text);
        session.Warn(made.Inherited.CautionAbout("the operator"));
        return session.Reply(made);
    }

    private static Message Trace(Session session, AnyOperator matrix)
    {
        session.Warn(matrix.Inherited.CautionAbout("the operator"));
        return session.Reply(matrix.Trace().Parts);
    }

    private static Message Save(Session session, AnyOperator matrix)
    {
        TrainFile.RequireWritable(session.Request.Text);
        TrainFile.WriteAny(session.Request.Text, matrix);
        return session.Reply(values: []);
    }

    private static Message Apply(Session session, AnyOperator matrix)
    {
        Derivation apply = session.Given.Apply(matrix, session.Workable);
        session.Given.RequireAllRead();
        return session.Reply(apply(session.Cancellation));
    }

    private static EigenvalueFunction CallableOf(Session session)
    {
        Callable callable = new(session, hear: null);
        return session.Request.Complex ? new(callable.OfComplex) : new(callable.OfReal);
    }

    private static Message Function(Session session, AnyOperator matrix, EigenvalueFunction function)
    {
        BuildOptions options = OptionsOf(session);
        return session.Reply(
            matrix.ApplyFunction(function, session.Workable, options, session.Progress, session.Cancellation).Outcome
        );
    }

    private static Message SpectralDensity(Session session, AnyOperator matrix)
    {
        EnergyWindow window = session.Given.Window();
        BuildOptions options = OptionsOf(session);
        AnyTrain? start = session.Trains.Count == 0 ? null : session.Workable;
        return session.Reply(
            matrix.SpectralDensity(start, window, options, session.Progress, session.Cancellation).Outcome
        );
    }

    /// <summary>The last options to be read.</summary>
    private static BuildOptions OptionsOf(Session session)
    {
        BuildOptions options = session.Given.ToExpand();
        session.Given.RequireAllRead();
        return options;
    }
}
