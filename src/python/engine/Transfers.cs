using System.CommandLine;
using System.Numerics;
using System.Runtime.InteropServices;
using Qtt.Cli;
using Qtt.Cli.Commands;
using Qtt.Cli.Options;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Python;

/// <summary>
/// Operations that move cores, points and values to or from arrays and files. Complex numbers cross as pairs.
/// </summary>
internal static class Transfers
{
    public static Command Load(Session session)
    {
        Command command = new("load");
        TrainSource source = new(command);
        command.SetAction(parsed =>
        {
            StoredTrain stored = source.Read(parsed, session.Terminal with { Resources = new Resources() });
            session.Write("", stored.Entries, stored.Notes.Where(IsAboutTrain).ToDictionary());
        });
        return command;
    }

    public static void Save(Session session)
    {
        StoredTrain stored = session.Own;
        Dictionary<string, string> notes = new(stored.Notes);
        if (stored.StatedRelativeError is not null)
        {
            notes = notes.Concat(TrainFile.DerivedNotes(null, stored.Error?.Rms)).ToDictionary();
        }

        string path = session.Request.Arguments[^1];
        TrainFile.RequireWritable(path);
        TrainFile.Write(path, stored.Entries, isOperator: false, stored.Entries.Grid, notes);
    }

    public static void Cores(Session session)
    {
        Contents contents = Contents.Of(session.Own.Entries, isOperator: false, session.Own.Notes);
        List<double> numbers = [];
        for (int site = 0; site < contents.Cores.Length; site++)
        {
            numbers.AddRange(contents.ArrayAt(site).InPairs());
        }

        session.Numbers = [.. numbers];
    }

    public static Command FromCores(Session session)
    {
        Option<bool> complex = new("--complex");
        Option<bool> lowDigitFirst = new("--low-digit-first");
        Command command = new("from-cores") { complex, lowDigitFirst };
        Flag shapes = new(command, "--shapes", "N,...", "");
        GridSettings settings = new(command, forFile: false);
        command.SetAction(parsed =>
        {
            AnyTrain train = TrainOf(session.Request.Numbers, shapes.Counts(parsed)!, parsed.GetValue(complex));
            Grid? grid = settings.Bases(parsed) is null
                ? settings.ForFile(parsed).GridFor(train.Shape.ModeSizes, null)
                : settings.NewGrid(parsed);

            // Without more to go by, each core is a variable of its own.
            grid ??= new Grid(train.Shape.ModeSizes.Select(size => new Axis(-1, 1, 1, size)));
            train = parsed.GetValue(lowDigitFirst) ? DigitOrder.Reverse(train, grid) : train;
            session.Write("", train.WithGrid(grid), []);
        });
        return command;
    }

    public static void Evaluate(Session session)
    {
        AnyTrain train = session.Own.Entries;
        IEnumerable<double[]> points = session.Request.Numbers.Chunk(train.Shape.RequireGrid().Dimensions);
        CancellationToken cancellation = session.Terminal.Cancellation;
        session.Numbers = train.Complex is { } complex
            ? MemoryMarshal.Cast<Complex, double>(complex.Evaluate(points, null, cancellation).ToArray()).ToArray()
            : [.. train.Shape.Evaluate(points, null, cancellation)];
    }

    public static Command Sample(Session session)
    {
        Option<bool> squared = new("--squared");
        Command command = new("sample") { squared };
        Flag count = new(command, "--count", "N", "");
        Flag seed = new(command, "--seed", "S", "");
        command.SetAction(parsed =>
        {
            int wanted = count.Count(parsed) is >= 0 and int given
                ? given
                : throw new UsageException("--count must not be negative");
            IEnumerable<double[]> points = SampleCommand.Draw(
                session.Own,
                parsed.GetValue(squared),
                seed.Count(parsed) ?? 0,
                session.Terminal
            );
            session.Numbers = [.. points.Take(wanted).SelectMany(point => point)];
        });
        return command;
    }

    private static bool IsAboutTrain(KeyValuePair<string, string> note) =>
        note.Key is Contents.Report or Contents.Formula or Contents.Warning or Contents.Error or Origins.Note;

    private static AnyTrain TrainOf(double[] numbers, int[] shapes, bool isComplex)
    {
        List<DenseArray> arrays = [];
        int start = 0;
        foreach (int[] shape in shapes.Chunk(3))
        {
            double[] own = numbers.AsSpan(start, DenseArray.CountOf(shape) * (isComplex ? 2 : 1)).ToArray();
            arrays.Add(isComplex ? DenseArray.OfPairs(shape, own) : new DenseArray(shape, own));
            start += own.Length;
        }

        return Contents
            .Of([.. arrays], isOperator: false, new Dictionary<string, string>(), site => $"core {site}")
            .Entries();
    }
}
