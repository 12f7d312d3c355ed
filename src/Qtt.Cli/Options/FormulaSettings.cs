using System.CommandLine;
using System.Text.RegularExpressions;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Options;

/// <summary>The arguments that build, bench and sweep share.</summary>
internal sealed class FormulaSettings
{
    private readonly Argument<string?> formula;
    private readonly GridSettings grid;
    private readonly Assignments inputs;
    private readonly Flag range;
    private readonly TypedPoints pivots;

    public FormulaSettings(Command command, ArgumentArity arity, string parameterForm = "NAME=VALUE")
    {
        formula = new("FORMULA") { Description = "Such as 'exp(-sum(x)^2)'.", Arity = arity };
        command.Add(formula);
        grid = new GridSettings(command, forFile: false);
        Parameters = new Assignments(command, "--param", parameterForm, "A named constant. May be repeated.");
        inputs = new Assignments(
            command,
            "--input",
            "NAME=FILE",
            "A stored train, whose grid then applies. May be repeated."
        );
        range = new Flag(
            command,
            "--range",
            "A:B",
            "A range that holds every value of the one input; found from its cores by default."
        );
        pivots = new TypedPoints(
            command,
            "--pivot",
            "A point known to matter, for cross and the check. May be repeated."
        );
        Method = new MethodSettings(command);
    }

    public Assignments Parameters { get; }

    public MethodSettings Method { get; }

    public string? Formula(ParseResult parsed) => parsed.GetValue(formula);

    /// <summary>The job, each of whose parameters has one value.</summary>
    public FormulaJob Read(ParseResult parsed, Terminal terminal)
    {
        FormulaJob job = ReadWithoutParameters(parsed, terminal);
        job = job with { Options = job.Options with { Parameters = Parameters.Numbers(parsed) } };
        return InOrder(job, job.Options.Parameters, parsed, terminal);
    }

    /// <summary>Under --order auto, the job in the best order for these parameters.</summary>
    public FormulaJob InOrder(
        FormulaJob job,
        IReadOnlyDictionary<string, double> parameters,
        ParseResult parsed,
        Terminal terminal
    )
    {
        if (job.Grid is null || !grid.ChoosesOrder(parsed))
        {
            return job;
        }

        BuildOptions options = job.Options with { Parameters = parameters };
        Grid best = TrainBuilder.BestLayout(job.Formula, job.Grid, options, terminal.Cancellation);
        return job with { Grid = GridSettings.Chosen(best, terminal) };
    }

    public FormulaJob ReadWithoutParameters(ParseResult parsed, Terminal terminal)
    {
        BuildOptions options = Method.Read(parsed) with { Range = OneRange(parsed), Pivots = pivots.Read(parsed) };
        Dictionary<string, StoredTrain> stored = inputs.Read(parsed, path => ReadInput(path, parsed, terminal));
        Dictionary<string, AnyTrain> trains = stored.ToDictionary(input => input.Key, input => input.Value.Entries);
        Grid? newGrid = trains.Count == 0 ? grid.NewGrid(parsed) : null;
        string text = Formula(parsed) ?? "";
        return new FormulaJob(text, newGrid, trains, options)
        {
            Warning = InheritedWarning(text, stored),
            Origin = Origins.SharedBy(stored.Values),
        };
    }

    /// <summary>
    /// An input that the formula does not name lends only its grid, and casts no doubt. A delegate takes all.
    /// </summary>
    private static string? InheritedWarning(string text, Dictionary<string, StoredTrain> stored)
    {
        IEnumerable<string> used = stored.Keys.Where(name =>
            text.Length == 0 || Regex.IsMatch(text, $@"\b{Regex.Escape(name)}\b")
        );
        return Warnings.Join(used.Order(StringComparer.Ordinal).Select(name => stored[name].Warning));
    }

    private (double Lower, double Upper)? OneRange(ParseResult parsed) =>
        range.Ranges(parsed) switch
        {
            null => null,
            [var one] => one,
            _ => throw new UsageException("--range needs one range A:B"),
        };

    /// <summary>Grid options describe a foreign input. Beside one of ours they must agree with it.</summary>
    private StoredTrain ReadInput(string path, ParseResult parsed, Terminal terminal)
    {
        StoredTrain stored = TrainSource.Read(path, grid.ForFile(parsed), terminal);
        if (grid.Bases(parsed) is { } bases && stored.Entries.Grid is { } known && !HasBases(known, bases))
        {
            throw new UsageException($"the grid options differ from the grid of {path}, {known}; leave them out");
        }

        return stored;
    }

    private static bool HasBases(Grid known, int[] bases)
    {
        int[] wanted = ReadOptions.ForEachVariable(bases, known.Dimensions, "bases");
        return wanted.SequenceEqual(known.Axes.Select(axis => axis.Base));
    }
}
