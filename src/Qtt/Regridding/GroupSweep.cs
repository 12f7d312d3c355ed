using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Works on a real train's variables, one group of interleaved ones at a time. With the cores on either side
/// orthogonal, a group is a small train of its own, so the time is linear in the number of groups.
/// </summary>
internal sealed class GroupSweep
{
    private readonly Grid from;
    private readonly Grid to;
    private readonly Dictionary<int, AxisWork> works;
    private readonly PlaceOrder order;
    private readonly Fidelity fidelity;
    private readonly CancellationToken cancellation;

    // Right-orthogonal.
    private readonly Core[] source;

    // Left-orthogonal, and followed by the carry.
    private readonly List<Core> done = [];
    private HostMatrix carry = new([1], 1, 1);
    private long exponent;

    /// <summary>The grid is the result's, in the same kind of layout.</summary>
    public GroupSweep(
        TensorTrain train,
        Grid grid,
        IEnumerable<AxisWork> works,
        Fidelity fidelity,
        CancellationToken cancellation
    )
    {
        from = train.RequireGrid().Unfused;
        to = grid;
        this.works = works.ToDictionary(work => work.Axis);
        order = new PlaceOrder(grid);
        this.fidelity = fidelity;
        this.cancellation = cancellation;
        BalancedTrain mirrored = Section.Whole(train).Mirrored.Rounded(0, cancellation).Cores;
        source = Core.Mirrored(mirrored.Cores);
        exponent = mirrored.Exponent;
    }

    public (TensorTrain Train, List<Stage> Stages) Run()
    {
        List<Stage> stages = [];
        foreach (Range group in Groups())
        {
            Section section = Local(group);
            int[] axes = [.. section.Places.Select(place => place.Axis).Distinct().Where(works.ContainsKey)];
            section = axes.Length == 0 ? section.Rounded(0, cancellation) : section;
            foreach (int axis in axes)
            {
                (section, Stage stage) = Changed(section, works[axis], group, isLast: axis == axes[^1]);
                stages.Add(stage);
            }

            (Core[] cores, carry) = section.Inner();
            done.AddRange(cores);
            exponent += section.Cores.Exponent;
        }

        done[^1] = done[^1].ClosedBy(carry);
        return (Rearrangement.To(new TensorTrain(BalancedTrain.Of(done, exponent), to.Unfused), to), stages);
    }

    /// <summary>The runs of sites that hold whole variables, and the same ones in both layouts.</summary>
    private IEnumerable<Range> Groups()
    {
        HashSet<int> cuts = [.. to.Unfused.Cuts()];
        int start = 0;
        int counted = 0;
        int newSites = 0;
        foreach (int end in from.Cuts())
        {
            newSites += from.Sites[counted..end]
                .Where(place => place.Digit == 0)
                .Sum(place => to.Axes[place.Axis].Digits);
            counted = end;
            if (cuts.Contains(newSites))
            {
                yield return start..end;
                start = end;
            }
        }
    }

    private Section Local(Range group)
    {
        Place Renumbered(Place place) =>
            (place.Axis, place.Digit - (works.GetValueOrDefault(place.Axis)?.Dropped ?? 0));

        Core[] own = source[group];
        own[0] = Section.Opened(carry, own[0]);
        BalancedTrain cores = BalancedTrain.Of([
            Section.Opening(carry.Rows),
            .. own,
            Section.Closing(own[^1].RightRank),
        ]);
        return new(
            new AnyTrain(cores, null),
            [PlaceOrder.Before, .. from.Sites[group].Select(Renumbered), PlaceOrder.After]
        );
    }

    /// <summary>Left-orthogonal, and after the group's last variable in its new order.</summary>
    private (Section Section, Stage Stage) Changed(Section section, AxisWork work, Range group, bool isLast)
    {
        (Section changed, Section? misses) = new AxisStep(work, order, fidelity, cancellation).Apply(section);
        changed = isLast ? changed.InOrder(order.Sorted(changed.Places), fidelity.Tolerance, cancellation) : changed;
        changed = changed.Rounded(fidelity.Tolerance, cancellation);
        Stage stage = new(work, section.Train.Sizes, changed.Train.Sizes, changed.Lost, changed.Missed)
        {
            Misses = misses is not null && works.Count <= Stage.MostBounded ? Spliced(misses, group) : null,
        };
        return (changed with { Lost = default, Missed = default }, stage);
    }

    /// <summary>A section in the place of its group.</summary>
    private Section Spliced(Section section, Range group)
    {
        (Core[] cores, HostMatrix after) = section.Inner();
        cores[^1] = cores[^1].ClosedBy(after);
        BalancedTrain whole = BalancedTrain.Of(
            [.. done, .. cores, .. source[group.End..]],
            exponent + section.Cores.Exponent
        );
        Place[] places = [.. to.Unfused.Sites[..done.Count], .. section.Places[1..^1], .. from.Sites[group.End..]];
        return new Section(new AnyTrain(whole, null), places);
    }
}
