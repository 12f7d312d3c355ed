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
        ReadOptions options = session.Given.ForFile();
        session.Given.RequireAllRead();
        StoredTrain stored = TrainFile.Read(session.Request.Text, options);
        session.Warn(stored.Cautions);
        return session.Reply(stored.Any);
    }

    public static Message Save(Session session)
    {
        TrainFile.RequireWritable(session.Request.Text);
        TrainFile.WriteAny(session.Request.Text, session.Own);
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

    private static AnyTrain TrainOf(double[] numbers, int[][] shapes, bool isComplex)
    {
        List<DenseArray> arrays = [];
        int start = 0;
        foreach (int[] shape in shapes)
        {
            double[] own = numbers.AsSpan(start, DenseArray.CountOf(shape) * (isComplex ? 2 : 1)).ToArray();
            arrays.Add(isComplex ? DenseArray.OfPairs(shape, own) : new DenseArray(shape, own));
            start += own.Length;
        }

        return Contents.Of([.. arrays], isOperator: false, NoNotes, site => $"core {site}").Entries();
    }
}
