using System.Numerics;

namespace Qtt.Regridding;

/// <summary>The rule that was chosen for a section.</summary>
/// <param name="Rule">That rule.</param>
/// <param name="Misses">About the size of its largest error in each cell that is wanted, and zero in the
/// others.</param>
/// <param name="Wanted">The sizes of the section, were it zero in those others too.</param>
/// <param name="Fidelity">What the work may cost.</param>
internal sealed record ChosenRule(CellRule Rule, Section Misses, Norms Wanted, Fidelity Fidelity)
{
    // Estimates that differ by less are alike.
    private const double Marked = 2;

    // A higher order must earn its place, since at an end it magnifies noise a thousand times.
    private const int UsualOrder = 8;

    private static readonly int[] Orders = [2, 4, UsualOrder, 12];

    /// <summary>Whether its error is lost in the train's own.</summary>
    public bool IsNegligible => IsWithin(Error, Fidelity.Beside(Wanted));

    public Norms Error => Misses.Train.Sizes;

    /// <summary>
    /// The lowest order whose error is negligible. Failing that, a high one unless noise makes it worse, so that a jump
    /// costs nothing far from it.
    /// </summary>
    public static ChosenRule Choose(
        Section section,
        int axis,
        Cells cells,
        Fidelity fidelity,
        CancellationToken cancellation
    )
    {
        bool isWhole = cells.End - cells.Start == cells.Count;
        Norms wanted = (isWhole ? section : section.Tapped(axis, [new Tap(cells.Start, cells.End, 0, 1)])).Train.Sizes;
        ChosenRule Tried(int order)
        {
            cancellation.ThrowIfCancellationRequested();
            CellRule rule = new(cells, order);
            return new(rule, section.Tapped(axis, rule.ErrorTaps()), wanted, fidelity);
        }

        int[] orders = [.. Orders.Select(order => (int)BigInteger.Min(order, cells.Count)).Distinct()];
        ChosenRule chosen = Tried(orders[0]);
        for (int index = 1; index < orders.Length && !chosen.IsNegligible; index++)
        {
            ChosenRule next = Tried(orders[index]);
            bool gains = next.Error.Rms.Times(Marked).Log <= chosen.Error.Rms.Log;
            bool isHarmless = orders[index] <= UsualOrder && IsWithin(next.Error, chosen.Error.Times(Marked));
            if (!gains && !isHarmless)
            {
                break;
            }

            chosen = next;
        }

        return chosen;
    }

    private static bool IsWithin(Norms size, Norms limit) =>
        size.Rms.Log <= limit.Rms.Log && size.Max.Log <= limit.Max.Log;
}
