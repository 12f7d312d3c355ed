using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Takes a variable to an axis of any other spacing. No small operator does that, so its lines are fitted.
/// </summary>
internal sealed class Zooming(int axis, Frame frame) : AxisWork(axis, frame.Cells)
{
    // An interpolation's error is overstated, and a fit of its kinks need not be much better than the truth.
    private const double ShareOfEstimate = 0.01;

    public override WideNumber Magnification => frame.Magnification;

    public override WideNumber Thinning => frame.Thinning;

    public override bool NeedsLines => true;

    public override Section Apply(Section section, ChosenRule interpolation, CancellationToken cancellation)
    {
        BalancedTrain lines = InCells(section.Cores, interpolation.Rule);
        Norms sizes = interpolation.Wanted.OnShare(Magnification);
        Norms estimate = interpolation.Error.OnShare(Magnification);
        WideNumber aim = sizes.Rms.Times(interpolation.Fidelity.Noise).Plus(estimate.Rms.Times(ShareOfEstimate));
        WideNumber noise = aim.Plus(section.Train.KnownRms.Times(interpolation.Fidelity.Noise)).Times(2);

        // The fit measures the length of the vector of all lines.
        WideNumber unit = new(1 / Math.Sqrt(lines.Cores[0].Mode), lines.Exponent);
        double crest = sizes.Rms.Sign == 0 ? 1 : sizes.Max.Over(sizes.Rms).ToFinite();
        Allowance allowance = new(aim.Over(unit).ToDouble(), noise.Over(unit).ToDouble(), crest);
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);
        Patchwork source = new(workspace, lines.Cores, frame.Step << WindowTree.BitsOfPoint);
        Fit fit = new WindowTree(workspace, source, frame, allowance, cancellation).Build()
            ?? SampledLines.Build(lines.Cores, frame, noise.Over(sizes.Rms).ToFinite(), cancellation)
            ?? throw new MethodRefusedException(
                $"the function has too much detail along x{Axis + 1} to be stretched by this ratio",
                $"a narrower {Setting.Domain}, or one whose width is the box's over a power of the base"
            );

        Place[] places = [section.Places[0], .. Enumerable.Range(0, frame.To.Digits).Select(digit => (Axis, digit))];
        return section.With(BalancedTrain.Of(fit.Cores, lines.Exponent), places) with
        {
            Missed = new Norms(unit.Times(fit.Error), sizes.Max.Times(fit.ErrorAtPoints)),
        };
    }

    /// <summary>Lines with one more digit, which picks a Legendre coefficient on a cell.</summary>
    private static BalancedTrain InCells(BalancedTrain lines, CellRule rule)
    {
        BalancedTrain longer = lines with { Cores = [.. lines.Cores, Core.Identity(1, rule.Order)] };
        int[] sites = [.. Enumerable.Range(1, lines.Cores.Length)];

        // A patch may reach beyond the new axis, where it should be as smooth as the function.
        CellRule everywhere = rule with { Cells = rule.Cells with { Start = 0, End = rule.Cells.Count } };
        return Stencil.Apply(longer, sites, everywhere.Taps(cell => cell), [Section.Closing(rule.Order)]);
    }
}

/// <summary>Lines on a new axis.</summary>
/// <param name="Cores">The first picks a line.</param>
/// <param name="Error">The RMS length of the vector of their errors.</param>
/// <param name="ErrorAtPoints">The largest error, as a share of the largest value.</param>
internal sealed record Fit(Core[] Cores, double Error, double ErrorAtPoints);
