using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>
/// How much an operator magnifies an error: its spectral norm, as the largest of some lower bounds that cost little.
/// A bound from above would compound in a loop, and soon put every step of a stable scheme in doubt.
/// </summary>
internal sealed class Gain
{
    private readonly KnownError ofEntries;
    private readonly WideNumber value;

    public Gain(AnyTrain entries, Grid grid)
    {
        WideNumber On(AnyTrain unit) => AnyTrain.BareProduct(entries, unit, Pairing.Apply, grid).KnownRms;

        // A smoothing is largest on a constant, a difference on a zigzag, and a multiplication at its largest entry.
        WideNumber onNoise = entries.KnownRms.Times(grid.PointCount.Sqrt());
        value = WideNumber.Greatest(onNoise, On(AnyTrain.Ones(grid.ModeSizes, grid)), On(Zigzag(grid)), entries.Peak);
        ofEntries = entries.SettledError;
        OfOwnError = WideNumber.Greatest(value.Times(ofEntries.Blame.Relative), ofEntries.Size.Max);
    }

    /// <summary>The most that it is seen to lengthen a vector.</summary>
    public WideNumber Seen => value;

    /// <summary>The same for the operator's own error.</summary>
    public WideNumber OfOwnError { get; }

    /// <summary>It is A·δv + δA·v.</summary>
    public KnownError ErrorOfImage(AnyTrain train, AnyTrain image)
    {
        KnownError error = train.Parting.SettledError;
        WideNumber seen = train.KnownRms.Sign == 0 ? default : image.KnownRms.Over(train.KnownRms);
        Norms size = error.Size.Times(WideNumber.Greatest(value, seen)) + train.Sizes.Times(OfOwnError);
        return KnownError.After(Step.Operator, size, error, ofEntries) with { Kind = ErrorKind.Estimate };
    }

    /// <summary>Of the entries of this operator times another.</summary>
    public KnownError ErrorOfComposition(Gain other)
    {
        Norms size = ofEntries.Size.Times(other.value) + other.ofEntries.Size.Times(value);
        return KnownError.After(Step.Operator, size, ofEntries, other.ofEntries) with { Kind = ErrorKind.Estimate };
    }

    /// <summary>±1, changing with each variable's last digit.</summary>
    private static AnyTrain Zigzag(Grid grid)
    {
        Core CoreAt((int Axis, int Digit) site)
        {
            Axis line = grid.Axes[site.Axis];
            return Core.Of(1, line.Base, 1, (_, digit, _) => site.Digit == line.Digits - 1 && digit % 2 == 1 ? -1 : 1);
        }

        BalancedTrain cores = new([.. grid.Unfused.Sites.Select(CoreAt)], 0);
        return Rearrangement.To(new TensorTrain(cores, grid.Unfused), grid).Any;
    }
}
