using Qtt.Devices;
using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>The ranks of a serial layout in an unbounded box, from the states of its chain of conditionals.</summary>
internal sealed class ChainForecast : RankForecast
{
    // Once the model itself needs this, the rest of the chain is slow to find and of no interest.
    private const double Astronomical = 1e12;

    private readonly NormalModel model;
    private readonly int[] order;
    private readonly int[] starts;
    private readonly List<Link> links = [];
    private readonly List<double> between = [];

    public ChainForecast(NormalModel model, Grid grid, double tolerance)
        : base(grid, tolerance)
    {
        this.model = model;
        order = grid.AxisOrder;
        starts = [.. order.Select(axis => grid.SitesOf(axis).ToArray().Min()), grid.SiteCount];
        foreach (Link link in ConditionalChain.Of(model.In(order), tolerance))
        {
            links.Add(link);
            between.Add(Mehler.Rank(Array.ConvertAll(link.After, Mehler.RatioOf), Error));
            if (Capped(starts[links.Count], between[^1]) > Astronomical)
            {
                break;
            }
        }
    }

    /// <summary>The rank after each variable, as far as the chain was followed.</summary>
    public double[] Between => [.. between.Select((rank, place) => Capped(starts[place + 1], rank))];

    /// <summary>The largest rank between variables if the grid had any number of points.</summary>
    public double OfContinuum => between.Max();

    /// <summary>The most sizeable components in a state. The rank grows as that power of the digits wanted.</summary>
    public int Directions => Math.Max(1, links.Max(link => link.After.Count(deviation => deviation > 0.01)));

    protected override double Unbounded(int bond)
    {
        int found = Array.BinarySearch(starts, bond);
        int place = found >= 0 ? found - 1 : ~found - 1;
        if (place >= links.Count)
        {
            return between[^1];
        }

        return found >= 0 ? between[place] : Within(place, bond);
    }

    protected override IEnumerable<int> Widest()
    {
        int widest = Between.Index().MaxBy(rank => rank.Item).Index;
        int end = starts[Math.Min(widest + 2, order.Length)];
        return Enumerable.Range(starts[widest] + 1, end - starts[widest]).Where(bond => bond < Grid.SiteCount);
    }

    /// <summary>
    /// The left side has the state and the variable's earlier digits. The right has its later digits, and the later
    /// variables as they see the next state.
    /// </summary>
    private double Within(int place, int bond)
    {
        Link link = links[place];
        int state = link.Before.Length;
        double Effect(int row, int cause) =>
            (cause - state) switch
            {
                < 0 => link.Step[row, cause] * link.Before[cause],
                0 or 1 => link.Slope[row],
                var beyond => beyond - 1 == row ? -1 : 0,
            };

        HostMatrix effects = HostMatrix.Of(link.Step.Rows, state + 2 + link.After.Length, Effect);
        HostMatrix form = effects.Transposed * effects;
        ScaledAxis axis = model.AxisOf(Grid, order[place]);
        (double left, double right) = Confinement(axis, Grid.SitesOf(order[place]), bond, 1 / link.Slope[0]);
        form[state, state] += left;
        form[state + 1, state + 1] += right;
        for (int component = 0; component < state; component++)
        {
            form[component, component] += 1;
        }

        using Workspace workspace = Device.Cpu.Open(WorkspaceLimits.Default);
        double smooth = Mehler.Rank(Mehler.Ratios(workspace, form, state + 1, Error), Error);

        // Until the cells are as narrow as the conditional, each further cell adds its own share of that.
        ReadOnlySpan<int> sites = Grid.SitesOf(order[place]);
        int firstToCome = sites.IndexOfAnyInRange(bond, int.MaxValue);
        double cell = axis.Base * axis.Places[firstToCome] * link.Slope[0];
        double entering = place == 0 ? 1 : between[place - 1];
        return cell <= 1 || smooth <= entering
            ? smooth
            : Math.Ceiling(double.Lerp(entering, smooth, Math.Pow(cell, -0.8)));
    }
}
