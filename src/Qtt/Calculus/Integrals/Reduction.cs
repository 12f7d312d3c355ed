using System.Collections.Immutable;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// A train from which variables are removed one at a time, each by an inner product with weights on its axis.
/// </summary>
/// <param name="Grid">The grid that it began on, which may be fused although the cores are not.</param>
/// <param name="Owners">The axis of each core that is left.</param>
/// <param name="Rest">Those cores, and then one of size 1, so that there is always a core.</param>
/// <param name="Norm">What roundings on the way must hold: rare points matter only if a function is to be left.</param>
internal sealed record Reduction(Grid Grid, ImmutableArray<int> Owners, BalancedTrain Rest, ErrorNorm Norm)
{
    /// <summary>The value, once no variable is left.</summary>
    public WideNumber Scalar => new(Rest.Cores[0].Values[0], Rest.Exponent);

    /// <summary>The same, where the variable that picks a complex value's part may be left.</summary>
    public WideComplex Number
    {
        get
        {
            if (Owners.IsEmpty)
            {
                return new(Scalar);
            }

            TensorTrain both = ToTrain();
            return new(both.EvaluateWide(0), both.EvaluateWide(1));
        }
    }

    public static Reduction Of(TensorTrain train, ErrorNorm norm)
    {
        ArgumentNullException.ThrowIfNull(train);
        Grid grid = train.RequireGrid();
        BalancedTrain plain = Rearrangement.Unfused(train).Balanced;
        BalancedTrain padded = plain with { Cores = [.. plain.Cores, Core.Identity(1, 1)] };
        return new(grid, [.. grid.Unfused.Sites.Select(site => site.Axis)], padded, norm);
    }

    /// <summary>The weights of each axis are on its plain line.</summary>
    public Reduction Over(IEnumerable<int> axes, Func<int, BalancedTrain> weights, CancellationToken cancellation)
    {
        BalancedTrain Ordered(int axis)
        {
            cancellation.ThrowIfCancellationRequested();
            return Rearrangement.AsAxisOf(Grid.Unfused, axis, weights(axis));
        }

        return Grid.Unfused.IsSerial
            ? InOnePass([.. axes], Ordered)
            : axes.Aggregate(this, (rest, axis) => rest.Over(axis, Ordered(axis), cancellation));
    }

    public TensorTrain ToTrain()
    {
        if (Owners.IsEmpty)
        {
            throw new QttInputException($"no variable would be left; use integrate or eval for a single number");
        }

        int padding = Owners.Length;
        Core[] cores = ExactAlgebra.Contract(Rest.Cores, site => site == padding ? Rest.Cores[site].Slice(0) : null);
        Grid kept = Grid.Restrict([.. Owners.Distinct().Order()]);
        TensorTrain train = new(BalancedTrain.Of(cores, Rest.Exponent), kept.Unfused);

        // The digits that are gone leave their ranks between those that stay.
        bool hasGaps = Grid.Order != SiteOrder.Serial && Owners.Length < Grid.Unfused.SiteCount;
        return Rearrangement.To(hasGaps ? train.RoundedLosslessly(CancellationToken.None) : train, kept);
    }

    /// <summary>Where each variable's digits stand together, those that go leave a matrix for the next core.</summary>
    private Reduction InOnePass(HashSet<int> axes, Func<int, BalancedTrain> weights)
    {
        List<Core> kept = [];
        long exponent = Rest.Exponent;
        Transfer transfer = new();
        Scaled? pending = null;
        int site = 0;
        while (site < Rest.Cores.Length)
        {
            Core core = Rest.Cores[site];
            if (site < Owners.Length && axes.Contains(Owners[site]))
            {
                BalancedTrain own = weights(Owners[site]);
                Scaled entering = pending ?? Scaled.Identity(core.LeftRank);
                pending = transfer.Rightward(entering, Rest.Cores.AsSpan(site, own.Cores.Length), own);
                site += own.Cores.Length;
                continue;
            }

            if (pending is (HostMatrix left, long shift))
            {
                core = new Core(left.Rows, core.Mode, core.RightRank, (left * core.Wide).Values);
                exponent += shift;
            }

            kept.Add(core);
            pending = null;
            site++;
        }

        return this with
        {
            Owners = Owners.RemoveAll(axes.Contains),
            Rest = new([.. kept], exponent),
        };
    }

    private Reduction Over(int axis, BalancedTrain weights, CancellationToken cancellation)
    {
        bool IsOnAxis(int site) => site < Owners.Length && Owners[site] == axis;

        int[] sites = [.. Enumerable.Range(0, Owners.Length).Where(IsOnAxis)];
        Core[] weighted = [.. Rest.Cores];
        long exponent = Rest.Exponent + Weights.ApplyTo(weighted, sites, weights);
        HostMatrix? Summed(int site) => IsOnAxis(site) ? SumOfSlices(weighted[site]) : null;
        Core[] cores = ExactAlgebra.Contract(weighted, Summed, shift => exponent += shift);

        // Between interleaved digits the weights' own rank remains, and would multiply with each further variable.
        bool interleaved = sites.Length <= sites[^1] - sites[0];
        bool swells = interleaved && weights.Cores.Any(core => core.RightRank > 1);
        RoundingOptions lossless = new() { Tolerance = 0, Norm = Norm };
        BalancedTrain rest = swells
            ? new TensorTrain(BalancedTrain.Of(cores, exponent), null).Rounded(lossless, cancellation).Balanced
            : new(cores, exponent);
        return this with { Owners = Owners.RemoveAll(owner => owner == axis), Rest = rest };
    }

    public static HostMatrix SumOfSlices(Core core)
    {
        HostMatrix sum = HostMatrix.Zeros(core.LeftRank, core.RightRank);
        for (int row = 0; row < core.Tall.Rows; row++)
        {
            Span<double> target = sum.Row(row / core.Mode);
            TensorPrimitives.Add(target, core.Tall.Row(row), target);
        }

        return sum;
    }
}
