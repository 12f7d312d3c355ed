using System.Globalization;
using System.Numerics;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>
/// Operations that move cores, points and values to or from arrays and files. Complex numbers cross as pairs.
/// </summary>
internal static class Transfers
{
    private static readonly Dictionary<string, string> NoNotes = [];

    public static Message Load(Session session)
    {
        if (DenseFile.IsDense(session.Request.Text))
        {
            return Compress(session, (layout, rounding) =>
                DenseFile.ReadAny(session.Request.Text, layout, rounding, session.Cancellation)
            );
        }

        ReadOptions options = session.Given.ForFile();
        session.Given.RequireAllRead();
        StoredTrain stored = TrainFile.Read(session.Request.Text, options);
        session.Warn(stored.Cautions);
        return stored.Matrix is { } matrix ? session.Reply(matrix) : session.Reply(stored.Any);
    }

    public static Message Save(Session session)
    {
        string path = session.Request.Text;
        if (DenseFile.IsDense(path))
        {
            // Values alone cannot keep a warning.
            session.WarnOfOperands();
            AtomicFile.RequireWritable(path);
            DenseFile.WriteAny(path, session.Own, session.Cancellation);
        }
        else
        {
            TrainFile.RequireWritable(path);
            TrainFile.WriteAny(path, session.Own);
        }

        return session.Reply(values: []);
    }

    public static Message Cores(Session session)
    {
        Contents contents = Contents.Of(session.Own, isOperator: false, NoNotes);
        List<double> numbers = [];
        for (int site = 0; site < contents.Cores.Length; site++)
        {
            numbers.AddRange(contents.ArrayAt(site).InPairs());
        }

        return session.Reply(numbers.ToArray());
    }

    /// <summary>The norm, the right rank of each core, and then the cores.</summary>
    public static Message Canonical(Session session)
    {
        CanonicalSide side = session.Given.Choice<CanonicalSide>(Setting.Side) ?? default;
        Canonical form = session.Workable.Canonical(side, session.Cancellation);
        double[] Entries(int site) =>
            new DenseArray([], form.Real[site].Values) { Imaginary = form.Imaginary?[site].Values }.InPairs();

        double[] head = [.. session.Narrowed(form.Norm), .. form.Real.Select(core => (double)core.RightRank)];
        return session.Reply(head.Concat(Enumerable.Range(0, form.Real.Length).SelectMany(Entries)).ToArray());
    }

    /// <summary>How many each bond has, and then the values.</summary>
    public static Message SchmidtValues(Session session)
    {
        AnyTrain train = session.Given.IsOn(Setting.Normalized) ? session.Workable.Normalize() : session.Workable;
        WideNumber[][] bonds = train.SchmidtValues(session.Cancellation);
        session.Narrowed(bonds.Select(values => values[0]).DefaultIfEmpty().MaxBy(value => value.Log));
        IEnumerable<double> all = bonds.SelectMany(values => values).Select(value => value.ToDouble());
        return session.Reply(bonds.Select(values => (double)values.Length).Concat(all).ToArray());
    }

    public static Message FromArray(Session session)
    {
        DenseArray array = ArrayOf(session.Request.Shapes[0], session.Numbers, session.Request.Complex);
        return Compress(session, (layout, rounding) =>
            DenseValues.Compress(array, layout, rounding, session.Cancellation)
        );
    }

    public static Message ToArray(Session session) =>
        session.Reply(DenseValues.Of(session.Own, session.Cancellation).InPairs());

    /// <summary>The text has a start, a count and a step for each variable, which may be far beyond a double.</summary>
    public static Message Values(Session session)
    {
        IEnumerable<BigInteger> numbers = session
            .Request.Text.Split()
            .Select(text => BigInteger.Parse(text, CultureInfo.InvariantCulture));
        IndexRange[] ranges = [.. numbers.Chunk(3).Select(own => new IndexRange(own[0], own[1], own[2]))];
        return session.Reply(session.Own.Values(ranges, session.Cancellation));
    }

    public static Message FromCores(Session session)
    {
        Given given = session.Given;
        AnyTrain train = TrainOf(session.Numbers, session.Request.Shapes, session.Request.Complex);
        Grid? grid = given.Text(Setting.Base) is null
            ? given.GridOfCores().GridFor(train.ModeSizes, null)
            : given.NewGrid();
        bool hasLowDigitFirst = given.IsOn(Setting.LowDigitFirst);
        given.RequireAllRead();

        // Without more to go by, each core is a variable of its own.
        grid ??= new Grid(train.ModeSizes.Select(size => new Axis(-1, 1, 1, size)));
        return session.Reply((hasLowDigitFirst ? DigitOrder.Reverse(train, grid) : train).WithGrid(grid));
    }

    public static Message Evaluate(Session session)
    {
        AnyTrain train = session.Own;
        IEnumerable<double[]> points = session.Numbers.Chunk(train.RequireGrid().Dimensions);
        return session.Reply(
            train.Evaluate(points, null, session.Cancellation).Select(value => value.ToDouble()).ToArray()
        );
    }

    private static Message Compress(Session session, Func<ReadOptions, RoundingOptions, Approximation> compress)
    {
        ReadOptions layout = session.Given.ForValues();
        RoundingOptions rounding = session.Given.ToRound(capMayBeChoice: true);
        session.Given.RequireAllRead();
        return session.Reply(compress(layout, rounding).Measured(session.Cancellation));
    }

    private static DenseArray ArrayOf(int[] shape, double[] numbers, bool isComplex) =>
        isComplex ? DenseArray.OfPairs(shape, numbers) : new DenseArray(shape, numbers);

    private static AnyTrain TrainOf(double[] numbers, int[][] shapes, bool isComplex)
    {
        List<DenseArray> arrays = [];
        int start = 0;
        foreach (int[] shape in shapes)
        {
            double[] own = numbers.AsSpan(start, DenseArray.CountOf(shape) * (isComplex ? 2 : 1)).ToArray();
            arrays.Add(ArrayOf(shape, own, isComplex));
            start += own.Length;
        }

        return Contents.Of([.. arrays], isOperator: false, NoNotes, site => $"core {site}").Entries();
    }
}
