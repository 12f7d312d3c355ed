using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>
/// One variable given the earlier ones. Those matter only through a state u: the later variables' conditional mean, in
/// coordinates that whiten their conditional covariance. Step takes (u, ξ) to (z, u′), where z is standard normal and
/// u′ is the next state.
/// </summary>
/// <param name="Step">1 + the next state's size, by this state's size + 1.</param>
/// <param name="Before">The standard deviations of this state's components, which are independent.</param>
/// <param name="After">Those of the next state's.</param>
internal sealed record Link(HostMatrix Step, double[] Before, double[] After)
{
    /// <summary>What a unit of ξ adds to (z, u′).</summary>
    public double[] Slope { get; } = [.. Enumerable.Range(0, Step.Rows).Select(row => Step[row, Before.Length])];

    /// <summary>The logarithm of how likely a state is, beside the likeliest.</summary>
    public double LogLikelihood(ReadOnlySpan<double> state)
    {
        double squares = 0;
        for (int component = 0; component < state.Length; component++)
        {
            squares += Math.Pow(state[component] / Before[component], 2);
        }

        return -squares / 2;
    }
}

/// <summary>Writes a normal density as a chain of conditionals with small states.</summary>
internal static class ConditionalChain
{
    // Leaving out a component of a state costs about its deviation in L1. This is their share of the tolerance.
    private const double ShareOfDropped = 0.02;

    // A whitening's own round-off looks like correlations of this size.
    private const double RoundOff = 1e-13;

    /// <summary>The links come one at a time, since those of a hopeless covariance get slow.</summary>
    public static IEnumerable<Link> Of(Whitening whitening, double tolerance)
    {
        HostMatrix root = whitening.Root;
        double least = Math.Max(RoundOff, ShareOfDropped * tolerance / Math.Sqrt(root.Rows));
        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);

        // The state's components as orthonormal vectors over the variables still to come.
        HostMatrix basis = HostMatrix.Zeros(0, root.Rows);
        double[] before = [];
        for (int place = 0; place < root.Rows; place++)
        {
            int size = before.Length;
            int later = root.Rows - place - 1;
            double gain = root[place, place];

            // What each component of the state, and then ξ, adds to the later variables' whitened mean.
            HostMatrix effects = HostMatrix.Of(size + 1, later, (cause, axis) =>
                cause < size ? basis[cause, axis + 1] : -root[place + 1 + axis, place]
            );

            // The same for independent causes of unit variance: ξ is (z + Σ basis[k, 0]·u[k])/gain.
            double Loading(int axis, int cause) =>
                cause < size
                    ? before[cause] * (effects[cause, axis] + (effects[size, axis] * basis[cause, 0] / gain))
                    : effects[size, axis] / gain;

            (HostMatrix next, double[] after) = Spectrum.Of(workspace, HostMatrix.Of(later, size + 1, Loading), least);
            double OfInnovation(int cause) => cause < size ? -basis[cause, 0] : gain;
            double Entry(int row, int cause) =>
                row == 0 ? OfInnovation(cause) : Summed.Products(next.Row(row - 1), effects.Row(cause));

            yield return new Link(HostMatrix.Of(after.Length + 1, size + 1, Entry), before, after);
            basis = next;
            before = after;
        }
    }
}
