using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>A real train as a function, which polynomials continue between its points.</summary>
internal sealed class TrainFactor : Factor
{
    // The pieces follow nothing within so many times the train's own error.
    private const double AboveOwnError = 3;

    // Pieces that leave no more than so many times the error of interpolating are as good as the grid allows.
    private const double NearCoarseness = 16;

    private readonly Frame frame;
    private readonly Grid grid;
    private readonly Core[] cores;
    private readonly Dictionary<int, DigitPolynomials> polynomials = [];
    private readonly Dictionary<int, TrainPieces> pieces = [];

    /// <summary>The train's variables stand in the frame's order.</summary>
    private TrainFactor(AnyTrain train, double ownError, History history, Frame frame, double offset)
    {
        this.frame = frame;
        grid = train.RequireGrid();
        cores = train.RealCores.Balanced.Spread();
        Size = train.KnownRms.ToFinite();
        OwnError = ownError;
        History = history;
        using Gauge gauge = new(cores);
        foreach (int axis in frame.ContinuousAxes)
        {
            frame.Effort.Deadline.ThrowIfCancellationRequested();
            polynomials[axis] = new(OnDigits(axis), grid.SitesOf(axis)[0], gauge, offset);
            pieces[axis] = TrainPieces.Of(polynomials[axis], Accuracy);
        }
    }

    public override double Size { get; }

    /// <summary>That of its values at its points.</summary>
    public double OwnError { get; }

    /// <summary>Whether it was made from a formula here, on a grid that is fine enough for anything.</summary>
    public bool IsOfFormula { get; private init; }

    public override double Noise =>
        OwnError + pieces.Sum(own => own.Value.OfJumps + (IsCoarse(own.Key) ? Loosened(own.Key) : 0));

    public override double Misfit =>
        pieces.Keys.Select(axis => IsCoarse(axis) ? 0 : Loosened(axis)).Append(MisfitOfBuild).Max();

    /// <summary>For one variable that is read on cells as fine as it needs.</summary>
    public double NoiseOnEqualCells => OwnError + (IsOfFormula ? 0 : polynomials[0].Coarseness);

    public override History History { get; }

    /// <summary>Its relative error, if it is of a formula whose build missed its tolerance.</summary>
    public double MisfitOfBuild { get; private init; }

    private double Accuracy => Math.Max(frame.Accuracy, AboveOwnError * OwnError);

    /// <summary>A caller's train, as its real and its imaginary part.</summary>
    public static Addend[] Of(AnyTrain train, Frame frame)
    {
        CancellationToken deadline = frame.Effort.Deadline;
        KnownError error = train.SharpError(deadline);
        RoundingOptions moving = new()
        {
            Tolerance = Math.Max(frame.Accuracy / 10, train.ToleranceToReorder(frame.Serial)),
        };
        AnyTrain serial = frame.Serial.Equals(train.Grid) ? train : train.Reorder(frame.Serial, moving, deadline).Train;
        Addend? Part(TensorTrain part, int index)
        {
            // A part that is lost in the whole's error is left out.
            WideNumber size = part.Any.KnownRms;
            double relative = size.Sign == 0 ? 1 : error.Size.Rms.Over(size).ToFinite();
            if (size.Sign == 0 || (relative >= 1 && size.Log < train.KnownRms.Times(0.5).Log))
            {
                return null;
            }

            TrainFactor factor = new(part.Any, relative, History.Inherited(train.History), frame, offset: 0);
            return new(index == 0 ? 1 : System.Numerics.Complex.ImaginaryOne, [factor]);
        }

        return [.. serial.RealArguments().Select(Part).OfType<Addend>()];
    }

    public static TrainFactor Built(Node node, Frame frame, int leastBits)
    {
        AnyTrain train = new FineBuild(frame, leastBits).Of(node, frame.Accuracy / AboveOwnError);
        double error = train.SharpError(frame.Effort.Deadline).Blame.Relative;
        return new(train, error, History.None, frame, FineBuild.Offset)
        {
            MisfitOfBuild = train.History.Doubts.Count > 0 ? error : 0,
            IsOfFormula = true,
        };
    }

    public override bool Involves(int axis) => true;

    public override bool VariesWith(int axis) => !pieces[axis].IsConstant;

    public override Core At(int axis, double[] points)
    {
        Axis box = frame.Grid.Axes[axis];
        return pieces[axis].At(Array.ConvertAll(points, point => (point - box.Lower) / box.Width));
    }

    public override IEnumerable<Outline> OutlinesAlong(int axis) =>
        [pieces[axis].OutlineOn(frame.Grid.Axes[axis], new Random(axis))];

    public override Core[] OnDigits(int axis) => cores[grid.SitesOf(axis)[0]..(grid.SitesOf(axis)[^1] + 1)];

    public override TrainFactor AsTrain() => this;

    public DigitPolynomials Along(int axis) => polynomials[axis];

    private double Loosened(int axis) => pieces[axis].Accuracy > Accuracy ? pieces[axis].Accuracy : 0;

    private bool IsCoarse(int axis) =>
        !IsOfFormula && pieces[axis].Accuracy <= NearCoarseness * polynomials[axis].Coarseness;
}
