using System.Numerics;
using Qtt.Devices;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>
/// One variable's transform. With N points, out(u) = Scale·Σ in(j)·exp(Sign·2πi·N·(From + j/N)·(To + u/N)).
/// </summary>
/// <param name="Axis">Which variable.</param>
/// <param name="Target">Its points afterwards.</param>
/// <param name="Sign">−1 for the forward transform.</param>
/// <param name="From">The first point before, over its axis's width.</param>
/// <param name="To">The same afterwards.</param>
/// <param name="Scale">The factor of the sum.</param>
internal sealed record AxisTransform(int Axis, Axis Target, int Sign, Turns From, Turns To, WideNumber Scale);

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
    public static ComplexResult Run(
        ComplexTrain train,
        AxisTransform transform,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        if (!grid.AscendsAlong(transform.Axis))
        {
            ComplexResult mirrored = Run(Mirrored(train), transform, options, cancellation);
            return mirrored.With(Mirrored(mirrored.Train));
        }

        Axis line = grid.Axes[transform.Axis];
        int[] sites = grid.SitesOf(transform.Axis).ToArray();
        FourierCores closedForm = new(ShareOfNodes * options.Tolerance, line.Digits, transform.Sign);
        using ComplexEngine engine = ComplexEngine.For(options, cancellation);
        ComplexCores input = Phased(
            train.Cores,
            [.. Enumerable.Reverse(sites)],
            line.Base,
            transform.To.Times(transform.Sign)
        );
        ImplicitTrain plain = new(engine.Engine.Workspace, [new Term(1, engine.Upload(input))]);
        DeviceTrain vector = SweepRounding.Join(engine.Engine, plain, default).Train;
        double norm = engine.Engine.Workspace.Await(engine.Engine.Workspace.Norm(vector.Cores[0].Memory)).Norm;

        DeviceTrain matrix = Unitary(engine, vector.Sites, sites, closedForm, transform.From.Times(transform.Sign));
        ImplicitTrain product = new(engine.Engine.Workspace, [new Term(1, vector, matrix, Pairing.Apply)]);
        double perBond = ShareOfSweep * options.Tolerance / FourierCores.Stretch / Math.Sqrt(vector.Sites.Bonds);
        Cut cut = new(perBond * norm, Precision.NoiseFloor(grid.SiteCount));
        Sweep sweep = Sweep.Run(
            engine.Engine,
            grid.ModeSizes,
            leftward: false,
            Factorization.Qr,
            product.End,
            (carry, site) => product.Absorb(carry, site, leftward: false),
            _ => cut
        );

        double lost = sweep.Norm > 0 ? sweep.Discarded(_ => FourierCores.Stretch) / sweep.Norm : 0;
        double left = (1 - ShareOfNodes - ShareOfSweep) * options.Tolerance;
        Grid after = grid.Transformed(transform.Axis, transform.Target);
        Term swept = new(1, sweep.ToTrain(vector.Sites, product.Exponent));
        ComplexResult result = engine.Round(
            [swept],
            options.Truncation with
            {
                Relative = left,
                PointFactor = 0,
            },
            after,
            lost + closedForm.Error
        );

        WideNumber root = WideNumber.Product(Enumerable.Repeat(line.Base, line.Digits)).Sqrt();
        Complex constant = transform.From.Times(transform.To).Times(transform.Sign * line.Count).Phase;
        return result.With(
            new ComplexTrain(result.Train.Cores.Times(constant).Times(transform.Scale.Times(root)), after)
        );
    }

    private static ComplexTrain Mirrored(ComplexTrain train) =>
        new(train.Cores.Map(Core.Mirrored).Balanced(), train.RequireGrid().Mirrored);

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
        ComplexEngine engine,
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
                cores[site] = engine.Uploaded(ComplexCores.Of(new BalancedTrain([passing], 0)), 0, weights[site]);
                continue;
            }

            (Core real, Core imaginary) = closedForm.At(mode, isFirst: site == sites[0], isLast: site == sites[^1]);
            ComplexCores core = new([real], [imaginary], 0);
            if (!(rate.Numerator % rate.Denominator).IsZero)
            {
                core = core.TimesAt(0, pair => rate.Times(pair / mode).Phase);
            }

            cores[site] = engine.Uploaded(core, 0, weights[site] / Math.Sqrt(mode));
            rate = rate.Times(mode);
        }

        // A product takes its factor's site weights off again.
        return new DeviceTrain(engine.Engine.Workspace, weights, cores, 0, 1, double.PositiveInfinity);
    }
}
