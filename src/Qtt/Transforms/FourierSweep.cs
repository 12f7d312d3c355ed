using System.Numerics;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>
/// Applies the transform's cores to a right-orthogonal train in one sweep. What lies right of a bond is unitary but for
/// its interpolation, so what a cut drops there is what the result loses. Only the mean square
/// outlives a transform, so no cut weights rare points.
/// </summary>
internal static class FourierSweep
{
    // The last rounding decides the ranks, so it gets most of the error.
    private const double ShareOfNodes = 0.05;
    private const double ShareOfSweep = 0.15;

    /// <summary>The grid is unfused, and the variable's digits ascend or descend.</summary>
    public static Approximation Run(
        AnyTrain train,
        AxisTransform transform,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        if (!grid.AscendsAlong(transform.Axis))
        {
            Approximation mirrored = Run(Mirrored(train), transform, options, cancellation);
            return mirrored with { Train = Mirrored(mirrored.Train) };
        }

        Axis line = grid.Axes[transform.Axis];
        int[] sites = grid.SitesOf(transform.Axis).ToArray();
        FourierCores closedForm = new(ShareOfNodes * options.Tolerance, line.Digits, transform.Sign);
        using TrainEngine engine = options.OpenEngine(cancellation, isComplex: true);
        ComplexWorkspace workspace = (ComplexWorkspace)engine.Workspace;
        ComplexCores input = Phased(
            train.ComplexCores,
            [.. Enumerable.Reverse(sites)],
            line.Base,
            transform.To.Times(transform.Sign)
        );
        ImplicitTrain plain = new(workspace, [new Term(1, workspace.Upload(input))]);
        using SweepRounding joining = new(engine, plain, allowanceAt: _ => 0);
        DeviceTrain vector = joining.Joined;

        DeviceTrain matrix = Unitary(workspace, vector.Sites, sites, closedForm, transform.From.Times(transform.Sign));
        ImplicitTrain product = new(workspace, [new Term(1, vector, matrix, Pairing.Apply)]);
        double perBond = ShareOfSweep * options.Tolerance / FourierCores.Stretch / Math.Sqrt(vector.Sites.Bonds);
        Cut cut = new(perBond * joining.JoinedNorm, Precision.NoiseFloor(grid.SiteCount));
        Sweep sweep = Sweep.Run(
            engine,
            grid.ModeSizes,
            leftward: false,
            Factorization.Qr,
            product.End,
            (carry, site) => product.Absorb(carry, site, leftward: false),
            _ => cut
        );

        double lost = sweep.Norm > 0 ? sweep.Discarded(_ => FourierCores.Stretch).ToDouble() / sweep.Norm : 0;
        double left = (1 - ShareOfNodes - ShareOfSweep) * options.Tolerance;
        Grid after = grid.Transformed(transform.Axis, transform.Target);
        Term swept = new(1, sweep.ToTrain(vector.Sites, product.Exponent));
        Truncation last = options.Truncation with { Relative = left, PointFactor = 0 };
        Approximation unitary = Approximation.Of(
            engine,
            engine.Round([swept], last, Factorization.Svd),
            after,
            options
        );

        WideNumber scale = transform.Scale.Times(line.WideCount.Sqrt());
        Complex constant = transform.From.Times(transform.To).Times(transform.Sign * line.Count).Phase;
        Approximation scaled = unitary with
        {
            Train = new AnyTrain(unitary.Train.ComplexCores.Times(constant).Times(scale), after),
            Rms = unitary.Rms.Times(scale),
            Discarded = unitary.Discarded.Times(scale),
            Noise = scale.Times(unitary.Noise),
        };
        return scaled.After(lost + closedForm.Error);
    }

    private static AnyTrain Mirrored(AnyTrain train) => train.Rearranged(Core.Mirrored, train.RequireGrid().Mirrored);

    /// <summary>
    /// Times exp(2πi·rate·index), for the index whose digits stand at these sites, least significant first.
    /// </summary>
    private static ComplexCores Phased(ComplexCores cores, int[] sites, int @base, Turns rate)
    {
        foreach (int site in sites)
        {
            if (!(rate.Numerator % rate.Denominator).IsZero)
            {
                cores = cores.TimesAt(site, digit => rate.Times(digit).Phase);
            }

            rate = rate.Times(@base);
        }

        return cores;
    }

    /// <summary>
    /// The transform over √N, with the phase exp(2πi·rate·u) of its output. It passes other variables by.
    /// </summary>
    private static DeviceTrain Unitary(
        ComplexWorkspace workspace,
        SiteWeights weights,
        int[] sites,
        FourierCores closedForm,
        Turns rate
    )
    {
        DeviceCore[] cores = new DeviceCore[weights.Count];
        for (int site = 0; site < cores.Length; site++)
        {
            int mode = weights.ModeSizes[site];
            bool isOwn = Array.BinarySearch(sites, site) >= 0;
            if (!isOwn)
            {
                int rank = site == 0 ? 1 : cores[site - 1].RightRank;
                Core passing = Core.Of(rank, mode * mode, rank, (left, pair, right) =>
                    left == right && pair % (mode + 1) == 0 ? 1 : 0
                );
                cores[site] = workspace.Uploaded(ComplexCores.Of(new BalancedTrain([passing], 0)), 0, weights[site]);
                continue;
            }

            (Core real, Core imaginary) = closedForm.At(mode, isFirst: site == sites[0], isLast: site == sites[^1]);
            ComplexCores core = new([real], [imaginary], 0);
            if (!(rate.Numerator % rate.Denominator).IsZero)
            {
                core = core.TimesAt(0, pair => rate.Times(pair / mode).Phase);
            }

            cores[site] = workspace.Uploaded(core, 0, weights[site] / Math.Sqrt(mode));
            rate = rate.Times(mode);
        }

        // A product takes its factor's site weights off again.
        return new DeviceTrain(workspace, weights, cores, 0, 1, double.PositiveInfinity);
    }
}
