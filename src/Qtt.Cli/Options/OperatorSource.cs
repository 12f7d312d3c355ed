using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>A command's operator, which is a formula or a file, and the flags that its formula takes.</summary>
internal sealed class OperatorSource
{
    private readonly Setting argument;

    public OperatorSource(Command command)
    {
        argument = command.TakeArgument(
            "OP",
            "A formula that is linear in u, such as 'shift(u,1)+shift(u,-1)+x*u' or 'laplace(u)'; or a .h5 or .npz file."
        );
        command.TakeGrid(forFile: false);
        command.Take(Setting.Boundary, "For all variables, or a list; neumann is for derivatives. [default: zero]");
        command.TakeMany(Setting.Param, "A named constant, such as a=3 or z=1+2i. May be repeated.");
        command.TakeMany(Setting.Input, "A stored train, or an operator to call as in H(u). May be repeated.");
    }

    /// <summary>Grid flags describe a foreign file. Beside one of ours they must agree with it.</summary>
    public static StoredTrain Stored(string path, Given given, Terminal terminal)
    {
        StoredTrain stored = TrainSource.Announced(TrainFile.Read(path, given.GridOfCores()), terminal);
        given.RequireBasesOf(path, stored.Grid);
        return stored;
    }

    public static bool NamesFile(string text) =>
        TrainFile.HasExtension(text, ".h5", ".hdf5", ".npz", ".mat") || File.Exists(text);

    /// <summary>An argument that is a formula or a train's file.</summary>
    public static KnownFunction Known(string text, Given given, Terminal terminal) =>
        NamesFile(text) ? KnownFunction.Of(Stored(text, given, terminal).Any) : text;

    public bool IsFile(Given given) => NamesFile(given.RequiredText(argument));

    /// <summary>For an equation, whose formulas may use the parameters, and whose trains give the grid.</summary>
    public AnyOperator ReadBeside(Given given, Terminal terminal, params KnownFunction?[] known)
    {
        Grid? grid = known.Select(function => function?.Train?.RequireGrid()).FirstOrDefault(own => own is not null);
        return Read(IsFile(given) ? given.Without(Setting.Param) : given, grid, terminal);
    }

    /// <summary>A formula is on the grid of the train that it will act on, if there is one.</summary>
    public AnyOperator Read(Given given, Grid? grid, Terminal terminal)
    {
        string text = given.RequiredText(argument);
        if (IsFile(given))
        {
            Setting[] ofFormula = [Setting.Boundary, Setting.Input, Setting.Param];
            return ofFormula.FirstOrDefault(setting => given.Texts(setting).Length > 0) is { } stray
                ? throw new QttInputException($"{stray} is for a formula, and {text} is a file")
                : Stored(text, given, terminal).RequireOperator();
        }

        Dictionary<string, StoredTrain> inputs = given.Named(Setting.Input, path => Stored(path, given, terminal));
        Dictionary<string, T> Those<T>(bool areOperators, Func<StoredTrain, T> contents) =>
            inputs
                .Where(input => input.Value.IsOperator == areOperators)
                .ToDictionary(input => input.Key, input => contents(input.Value));

        Dictionary<string, AnyTrain> trains = Those(areOperators: false, stored => stored.Any);
        Dictionary<string, AnyOperator> operators = Those(areOperators: true, stored => stored.RequireOperator());
        return given.ForOperator(grid, trains, operators, terminal.Cancellation).Parse(text);
    }
}
