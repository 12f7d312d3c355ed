using Qtt.Reordering;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>What a convolution makes of its operands' errors: δf∗g + f∗δg + δf∗δg.</summary>
internal sealed class ConvolutionError(AnyTrain train, AnyTrain kernel, int[] axes, CancellationToken cancellation)
{
    // Young's inequality loses a little in every variable, which in many comes to far more than any error does.
    private const int MostVariablesBounded = 3;
    private const double WorthATrial = 30;

    // The trial's disturbance is far above the loss of its rounding, and still small.
    private const double Disturbance = 1e-3;
    private const double TrialTolerance = 1e-6;

    // An error may lie in the one variable that magnifies most, where the trial's is spread over all.
    private const double Margin = 3;

    private readonly KnownError ofTrain = train.SharpError(cancellation);
    private readonly KnownError ofKernel = kernel.SharpError(cancellation);

    /// <summary>Of a result, given the way to make another from other operands.</summary>
    public KnownError Of(Approximation result, Func<AnyTrain, AnyTrain, RoundingOptions, Approximation> convolve)
    {
        Norms size = Bound(SizesOf(train) + ofTrain.Size, ofKernel.Size) + Bound(ofTrain.Size, SizesOf(kernel));
        KnownError bounded = KnownError.After(Step.Convolution, size, ofTrain, ofKernel);
        WideNumber carried = result.Rms.Times(ofTrain.Blame.Relative + ofKernel.Blame.Relative);
        bool isLoose = carried.Sign != 0 && size.Rms.Log > carried.Times(WorthATrial).Log;
        if (axes.Length <= MostVariablesBounded || !isLoose)
        {
            return bounded;
        }

        // A train's error lies in a few cores at a time, so see what disturbing the cores does.
        Random random = new(0);
        AnyTrain otherTrain = Disturbed(train, random);
        AnyTrain otherKernel = Disturbed(kernel, random);
        RoundingOptions rounding = result.Options with { Tolerance = TrialTolerance, Norm = ErrorNorm.Rms };
        AnyTrain otherResult = convolve(otherTrain, otherKernel, rounding).Train;
        WideNumber cause = WideNumber.Least(Change(train, otherTrain), Change(kernel, otherKernel));
        WideNumber gain = Change(result.Train, otherResult).Over(cause).Times(Margin * Math.Sqrt(axes.Length));
        WideNumber rms = WideNumber.Least(size.Rms, WideNumber.Greatest(carried, carried.Times(gain)));
        return bounded with { Size = new Norms(size.Mean, rms, size.Max), Kind = ErrorKind.Estimate };
    }

    private static WideNumber Change(AnyTrain from, AnyTrain to) =>
        to.BareDifference(from).RoughRms.Over(from.RoughRms);

    private static AnyTrain Disturbed(AnyTrain train, Random random)
    {
        double share = Disturbance / Math.Sqrt(train.SiteCount);
        Core Shaken(Core core)
        {
            double[] Column(int right) => [.. core.Values.Where((_, index) => index % core.RightRank == right)];

            double[] sizes = [.. Enumerable.Range(0, core.RightRank).Select(right => Statistics.Rms(Column(right)))];
            double Entry(int left, int digit, int right) =>
                core[left, digit, right] + (share * sizes[right] * ((2 * random.NextDouble()) - 1));

            return Core.Of(core.LeftRank, core.Mode, core.RightRank, Entry);
        }

        return train.Rearranged(cores => Array.ConvertAll(cores, Shaken), train.Grid);
    }

    private static WideNumber Volume(IEnumerable<Axis> lines) =>
        lines.Aggregate(new WideNumber(1), (volume, line) => volume.Times(line.Width));

    private Norms SizesOf(AnyTrain operand)
    {
        TensorTrain parts = Rearrangement.Unfused(operand.Parts);
        return operand.Sizes.WithMean(new MagnitudeSample(parts, cancellation).MeanMagnitude.Times(operand.PartCount));
    }

    private Norms Bound(Norms ofF, Norms ofG)
    {
        Grid grid = train.RequireGrid();
        WideNumber own = Volume(kernel.RequireGrid().Axes);
        if (axes.Length < grid.Dimensions)
        {
            // All of an error may lie on one line, where only the kernel's own mass bounds what it does.
            return ofF.Times(ofG.Mean.Times(own));
        }

        WideNumber box = Volume(Enumerable.Range(0, axes.Length).Select(Wider));
        return Norms.OfConvolution(ofF, ofG.Diluted(own.Over(box))).Times(box);
    }

    /// <summary>The train's or the kernel's, for one of the kernel's variables.</summary>
    private Axis Wider(int place) =>
        new[] { train.RequireGrid().Axes[axes[place]], kernel.RequireGrid().Axes[place] }.MaxBy(line => line.Width)!;
}
