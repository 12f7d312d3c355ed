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

    /// <summary>The result has no grid.</summary>
    public static Approximation Run(
        AnyTrain train,
        FourierPass pass,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        // From the top digit, a smooth input keeps the sweep's ranks low; from the lowest, a narrow one does.
        // The other way, they grow by the number of nodes. The spectrum of a smooth function is narrow.
        int sign = pass.Lines[0].Transform.Sign;
        bool startsAtTop = sign < 0;
        if (pass.Ascends != startsAtTop)
        {
            Approximation mirrored = Run(Mirrored(train), pass.Mirrored(train.SiteCount), options, cancellation);
            return mirrored with { Train = Mirrored(mirrored.Train) };
        }

        int digits = pass.Lines.Sum(line => line.Sites.Length);
        FourierCores closedForm = new(ShareOfNodes * options.Tolerance, digits, sign, startsAtTop);
        return options.Run(
            train.MaxRank,
            isComplex: true,
            engine => Swept(engine, train, pass, closedForm, options),
            cancellation
        );
    }

    private static Approximation Swept(
        TrainEngine engine,
        AnyTrain train,
        FourierPass pass,
        FourierCores closedForm,
        RoundingOptions options
    )
    {
        ComplexWorkspace workspace = (ComplexWorkspace)engine.Workspace;
        ComplexCores input = Phased(train.ComplexCores, pass);
        ImplicitTrain plain = new(workspace, [new Term(1, workspace.Upload(input))]);
        using SweepRounding joining = new(engine, plain, allowanceAt: _ => 0);
        DeviceTrain vector = joining.Joined;

        DeviceTrain matrix = Unitary(workspace, vector.Sites, pass, closedForm);
        ImplicitTrain product = new(workspace, [new Term(1, vector, matrix, Pairing.Apply)]);
        double perBond = ShareOfSweep * options.Tolerance / FourierCores.Stretch / Math.Sqrt(vector.Sites.Bonds);
        Cut cut = new(perBond * joining.JoinedNorm, Precision.NoiseFloor(train.SiteCount));
        Sweep sweep = Sweep.Run(
            engine,
            train.ModeSizes,
            leftward: false,
            Factorization.Qr,
            product.End,
            (carry, site) => product.Absorb(carry, site, leftward: false),
            _ => cut,
            likelyRank: product.LikelyRank
        );

        double lost = sweep.Norm > 0 ? sweep.Discarded(_ => FourierCores.Stretch).ToDouble() / sweep.Norm : 0;
        double left = (1 - ShareOfNodes - ShareOfSweep) * options.Tolerance;
        Term swept = new(1, sweep.ToTrain(vector.Sites, product.Exponent));
        Truncation last = options.Truncation with { Relative = left, PointFactor = 0 };
        Approximation unitary = Approximation.Of(engine, engine.Round([swept], last, Factorization.Svd), null, options);

        WideNumber scale = pass.Lines.Aggregate(new WideNumber(1), (all, line) => all.Times(line.Transform.Gain));
        Complex constant = pass.Lines.Aggregate(Complex.One, (all, line) => all * line.Transform.FirstPhase);
        Approximation scaled = unitary with
        {
            Train = new AnyTrain(unitary.Train.ComplexCores.Times(constant).Times(scale), null),
            Rms = unitary.Rms.Times(scale),
            Discarded = unitary.Discarded.Times(scale),
            Noise = scale.Times(unitary.Noise),
        };
        return scaled.After(lost + closedForm.Error);
    }

    private static AnyTrain Mirrored(AnyTrain train) => train.Rearranged(Core.Mirrored, null);

    /// <summary>Times the phase that each variable's first frequency gives its points.</summary>
    private static ComplexCores Phased(ComplexCores cores, FourierPass pass)
    {
        ComplexCores phased = new([.. cores.Real], [.. cores.Imaginary], cores.Exponent);
        foreach ((AxisTransform transform, int[] sites) in pass.Lines)
        {
            Turns rate = transform.To.Times(transform.Sign);
            foreach (int site in Enumerable.Reverse(sites))
            {
                ComplexCores core = Turned(cores.Real[site], cores.Imaginary[site], rate, stride: 1);
                phased.Real[site] = core.Real[0];
                phased.Imaginary[site] = core.Imaginary[0];
                rate = rate.Times(transform.Target.Base);
            }
        }

        return phased;
    }

    /// <summary>One core times exp(2πi·rate·digit), where so many slices in a row have the same digit.</summary>
    private static ComplexCores Turned(Core real, Core imaginary, Turns rate, int stride)
    {
        ComplexCores core = new([real], [imaginary], 0);
        return rate.IsWhole ? core : core.TimesAt(0, slice => rate.Times(slice / stride).Phase);
    }

    /// <summary>
    /// The transforms over √N, with the phase that each variable's first point gives its frequencies. It passes other
    /// variables by.
    /// </summary>
    private static DeviceTrain Unitary(
        ComplexWorkspace workspace,
        SiteWeights weights,
        FourierPass pass,
        FourierCores closedForm
    )
    {
        DeviceCore[] cores = new DeviceCore[weights.Count];
        foreach ((AxisTransform transform, int[] sites) in pass.Lines)
        {
            int mode = transform.Target.Base;
            Turns rate = transform.From.Times(transform.Sign);
            int first = sites.Min();
            int last = sites.Max();
            foreach (int site in sites)
            {
                (Core real, Core imaginary) = closedForm.At(mode, isFirst: site == first, isLast: site == last);
                ComplexCores core = Turned(real, imaginary, rate, stride: mode);
                cores[site] = workspace.Uploaded(core, 0, weights[site] / Math.Sqrt(mode));
                rate = rate.Times(mode);
            }
        }

        foreach (int site in Enumerable.Range(0, cores.Length).Where(site => cores[site] == default))
        {
            int mode = weights.ModeSizes[site];
            int rank = site == 0 ? 1 : cores[site - 1].RightRank;
            Core passing = Core.Of(rank, mode * mode, rank, (left, pair, right) =>
                left == right && pair % (mode + 1) == 0 ? 1 : 0
            );
            cores[site] = workspace.Uploaded(ComplexCores.Of(new BalancedTrain([passing], 0)), 0, weights[site]);
        }

        // A product takes its factor's site weights off again.
        return new DeviceTrain(workspace, weights, cores, 0, 1, double.PositiveInfinity);
    }
}
