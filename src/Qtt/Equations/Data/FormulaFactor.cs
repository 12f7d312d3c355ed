using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>A formula of one continuous variable. It is read at any point, so a pole at an end does no harm.</summary>
internal sealed class FormulaFactor(Node node, Frame frame) : Factor
{
    private readonly Tape tape = new(node);
    private Outline[]? outlines;
    private TrainFactor? built;

    public override double Size => Statistics.Rms(ValuesOf(tape, EvenPoints));

    public override bool HasPole => !tape.Enclose([new(Box.Lower, Box.Upper)]).IsBounded;

    private Axis Box => frame.Grid.Axes[node.Axes[0]];

    private double[] EvenPoints => [.. new Cell(Box.Lower, Box.Upper, 64).Points];

    public static QttInputException OutOfRange() =>
        new($"a formula of the equation is beyond the range of a double; scale the equation");

    public override bool Involves(int axis) => axis == node.Axes[0];

    public override Core At(int axis, double[] points)
    {
        double[] values = ValuesOf(tape, points);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        string name = FormulaText.Variable(axis, frame.Grid.Dimensions);
        return bad < 0
            ? new(1, points.Length, 1, values)
            : throw new QttInputException($"a formula of the equation is {values[bad]} at {name} = {points[bad]}");
    }

    /// <summary>One for each of its summands, so that a small one is seen beside a large one.</summary>
    public override IEnumerable<Outline> OutlinesAlong(int axis)
    {
        outlines ??= [.. LinearForm.Of(node).Terms.Select(term => OutlineOf(term.Node))];
        return outlines;
    }

    public override TrainFactor AsTrain()
    {
        built ??= TrainFactor.Built(node, frame, leastBits: 48);
        return built;
    }

    private static double[] ValuesOf(Tape tape, double[] points)
    {
        double[] values = new double[points.Length];
        tape.Evaluate(points, values);
        return values;
    }

    private Outline OutlineOf(Node summand)
    {
        // A formula that fails on a whole stretch is refused before it is surveyed.
        At(node.Axes[0], EvenPoints);
        Interval range = new(Box.Lower, Box.Upper);
        if (tape.Enclose([range]) is { IsZero: false, Magnitude: < 1e-290 })
        {
            throw OutOfRange();
        }

        double resolution = 8 * Precision.Epsilon * range.Magnitude;
        Survey survey = FormulaSurvey.Run(summand, range, resolution, frame.Effort.Deadline);
        Piece[] singular =
        [
            .. survey.Pieces.Where(piece => (piece.IsBreak || piece.IsPole) && piece.Window.Width <= resolution),
        ];
        Tape own = new(summand);
        double rms = singular.Any(piece => piece.IsPole)
            ? Math.Min(survey.Rms, Statistics.TypicalRms(Array.ConvertAll(ValuesOf(own, EvenPoints), Math.Abs)))
            : survey.Rms;
        double[] breaks = [.. singular.Select(piece => piece.Window.Middle)];
        return new(points => ValuesOf(own, points), breaks, [.. survey.WitnessesIn(range).Arguments], rms);
    }
}
