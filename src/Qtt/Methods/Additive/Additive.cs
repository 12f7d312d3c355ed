using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>One variable's term of a sum. Equal terms on equal axes are the same object.</summary>
/// <param name="Range">Encloses its values.</param>
/// <param name="BuildMapped">Builds it with that range mapped onto [−1, 1].</param>
internal sealed record AdditiveTerm(Interval Range, Func<LoadContext, Budget, DeviceTrain> BuildMapped);

/// <summary>
/// A smooth f(g₁(x₁) + … + gₙ(xₙ)) in serial order. A <see cref="VariableChain"/> gives it in polynomials of each g,
/// and a <see cref="PolynomialStack"/> gives those on the variable's digits. One rightward sweep multiplies them out.
/// </summary>
internal sealed class Additive(
    LoadContext context,
    GridFunction function,
    VariableChain chain,
    PolynomialStack[] stacks
)
{
    public const string Name = "additive";

    private const double ShareOfEachStage = 0.1;

    private readonly Workspace workspace = context.Engine.Workspace;
    private readonly int[] axisOrder = function.Grid.AxisOrder;

    /// <summary>
    /// The profile needs this degree on the range of the sum. The terms are in the order of their sites.
    /// </summary>
    public static Built Build(
        LoadContext context,
        GridFunction function,
        Profile profile,
        int degree,
        AdditiveTerm[] terms,
        Budget budget
    )
    {
        context.Follow(Name);
        Budget stage = budget.Share(function, ShareOfEachStage);
        double allowed = context.Tightest(stage.Absolute);
        context.UsedDegree(degree, resolved: true);
        VariableChain chain = VariableChain.Of(
            context,
            profile,
            degree,
            [.. terms.Select(term => term.Range)],
            allowed
        );
        context.Evaluations += profile.Evaluations;

        // Equal terms share one stack, whose errors then add up in full.
        Dictionary<AdditiveTerm, PolynomialStack> stacks = [];
        foreach (
            IGrouping<AdditiveTerm, double[]> same in terms
                .Zip(chain.Sizes)
                .GroupBy(pair => pair.First, pair => pair.Second)
        )
        {
            double[] sizes = same.First();
            stacks[same.Key] = PolynomialStack.Of(
                context,
                each => same.Key.BuildMapped(context, each),
                sizes,
                allowed / terms.Length
            );
        }

        using DeviceTrain train = new Additive(
            context,
            function,
            chain,
            [.. terms.Select(term => stacks[term])]
        ).Multiply(allowed, stage.Crest);
        foreach (DeviceCore core in stacks.Values.SelectMany(stack => stack.Cores))
        {
            context.Engine.Workspace.Release(core.Memory);
        }

        Rounded rounded = context.Finish([new Term(1, train)], budget, Budget.NoiseToDrop(function.Noise, train.Sites));
        context.Report(Name, 1, 1, rounded.Train);
        return new Built(rounded.Train, null);
    }

    private DeviceTrain Multiply(double allowed, double crest)
    {
        SiteWeights sites = function.Sites;
        Cut cut = new Truncation(allowed).PerBond(sites, chain.Exponent, 0) with { Relative = 2 * Precision.LeftByQr };
        double pointFactor = context.Settings.PointFactor;
        RarePoints? rare =
            pointFactor > 0 ? new(workspace, PointwiseRounding.CapFor(pointFactor * crest, sites)) : null;
        Sweep sweep = Sweep.Run(
            context.Engine,
            sites.ModeSizes,
            leftward: false,
            Factorization.Qr,
            workspace.Ones(1, 1),
            Absorb,
            _ => cut,
            rare: rare
        );
        return sweep.ToTrain(sites, chain.Exponent);
    }

    /// <summary>Within a variable, the carry's columns are (the chain's next bond, the stack's bond).</summary>
    private DeviceMatrix Absorb(DeviceMatrix carry, int site)
    {
        (int axis, int digit) = function.Grid.Sites[site];
        int term = Array.IndexOf(axisOrder, axis);
        PolynomialStack stack = stacks[term];
        DeviceCore core = stack.Cores[digit];
        DeviceMatrix source = digit == 0 ? Entered(carry, chain.Cores[term], stack.Mixing) : carry;

        int bond = chain.Cores[term].RightRank;
        DeviceMatrix unfolded = workspace.Allocate((long)core.Mode * carry.Rows, (long)bond * core.RightRank);
        double weight = function.Sites[site] / stack.Sites[digit];
        core.Absorb(
            workspace,
            source.Reshaped(carry.Rows * bond, core.LeftRank),
            unfolded.Reshaped(unfolded.Rows * bond, core.RightRank),
            weight
        );
        if (digit == 0)
        {
            workspace.Release(source);
        }

        return unfolded;
    }

    /// <summary>result[row, (b, s)] = Σ carry[row, a]·link[a, k, b]·mixing[k, s], in a new matrix.</summary>
    private DeviceMatrix Entered(DeviceMatrix carry, Core link, HostMatrix mixing)
    {
        HostMatrix entry = HostMatrix.Zeros(link.LeftRank * link.RightRank, mixing.Columns);
        for (int left = 0; left < link.LeftRank; left++)
        {
            HostMatrix byDegree = link.Tall.RowRange(left * link.Mode, link.Mode);
            HostMatrix.Multiply(byDegree.Transposed, mixing, entry.RowRange(left * link.RightRank, link.RightRank));
        }

        DeviceMatrix uploaded = workspace.Upload(entry.Values, link.LeftRank, link.RightRank * mixing.Columns);
        DeviceMatrix result = workspace.Product(carry, uploaded);
        workspace.Release(uploaded);
        return result;
    }
}
