using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>TT-SVD (Oseledets, "Tensor-train decomposition").</summary>
internal static class DenseSvd
{
    /// <summary>It rescales the values in place.</summary>
    public static Rounded Compress(TrainEngine engine, double[] values, SiteWeights sites, Truncation truncation)
    {
        double expected = sites.ModeSizes.Aggregate(1.0, (count, mode) => count * mode);
        if (values.Length != expected)
        {
            throw new QttInputException(
                $"the mode sizes make {expected} entries, but {values.Length} values were given"
            );
        }

        if (!TensorPrimitives.IsFiniteAll<double>(values))
        {
            int index = Array.FindIndex(values, value => !double.IsFinite(value));
            throw new QttInputException($"value {index} is not finite");
        }

        Workspace workspace = engine.Workspace;
        int exponent = ExactAlgebra.TakeExponent(values);
        DeviceMatrix all = workspace.Upload(values, 1, values.Length);
        Cut cut = truncation.PerBond(sites, exponent, 0);
        Sweep sweep = Sweep.Run(engine, sites.ModeSizes, leftward: false, Factorization.Svd, all, Regroup, _ => cut);
        workspace.Release(all);
        WideNumber discarded = new(sweep.Discarded(_ => sites.RmsPerNorm), exponent);
        return new Rounded(sweep.ToTrain(sites, exponent), discarded, Noise: 0, sweep.ReachedMaxRank);

        // (rank) × (digit, rest) becomes (digit, rank) × rest. The first site takes all the weights, so that every bond
        // has the train's norm.
        DeviceMatrix Regroup(DeviceMatrix carry, int site)
        {
            int mode = sites.ModeSizes[site];
            int rest = carry.Columns / mode;
            double weight = site == 0 ? Math.ScaleB(1, -(int)sites.TotalShift) : 1;
            DeviceMatrix unfolded = workspace.Allocate((long)mode * carry.Rows, rest);
            for (int digit = 0; digit < mode; digit++)
            {
                DeviceMatrix block = carry.ColumnRange(digit * rest, rest);
                workspace.Copy(block, unfolded.RowRange(digit * carry.Rows, carry.Rows), weight);
            }

            return unfolded;
        }
    }
}
