using Qtt.Algebra;
using Qtt.Reordering;
using Qtt.Searching;

namespace Qtt.Transforms;

/// <summary>What a convolution makes of its operands' errors: δf∗g + f∗δg + δf∗δg.</summary>
internal sealed class ConvolutionError(AnyTrain train, AnyTrain kernel, int[] axes, CancellationToken cancellation)
{
    private readonly KnownError ofTrain = train.SharpError(cancellation);
    private readonly KnownError ofKernel = kernel.SharpError(cancellation);

    /// <summary>Of a result, given the way to make another from other operands.</summary>
    public KnownError Of(Approximation result, Func<AnyTrain, AnyTrain, RoundingOptions, Approximation> convolve)
    {
        Norms size = Bound(SizesOf(train) + ofTrain.Size, ofKernel.Size) + Bound(ofTrain.Size, SizesOf(kernel));
        return Disturbance.Tightened(
            KnownError.After(Step.Convolution, size, ofTrain, ofKernel),
            result.Train,
            [train.With(ofTrain), kernel.With(ofKernel)],
            others => convolve(others[0], others[1], Disturbance.Roughly(result.Options)).Train
        );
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
        return Norms.OfConvolution(ofF, ofG.OnShare(own.Over(box))).Times(box);
    }

    /// <summary>The train's or the kernel's, for one of the kernel's variables.</summary>
    private Axis Wider(int place) =>
        new[] { train.RequireGrid().Axes[axes[place]], kernel.RequireGrid().Axes[place] }.MaxBy(line => line.Width)!;
}
