using System.Numerics;

namespace Qtt.Transforms;

/// <summary>
/// Forms one variable's i − j + offset place by place, from the lowest, which is place 0. Of the carries −1, 0 and 1,
/// each bond has a state for those alone that can occur: two as a rule.
/// </summary>
internal sealed class Carries
{
    private readonly Axis line;
    private readonly bool isPeriodic;

    // The offset's digits, and what is left of it above them.
    private readonly int[] added;
    private readonly BigInteger higher;

    // For the carry into each place.
    private readonly (int Least, int Most)[] ranges;

    public Carries(Axis line, int places, BigInteger offset, bool isPeriodic)
    {
        this.line = line;
        this.isPeriodic = isPeriodic;
        added = new int[places];
        ranges = new (int, int)[places + 1];
        higher = offset;
        for (int place = 0; place < places; place++)
        {
            added[place] = ((int)(higher % line.Base) + line.Base) % line.Base;
            higher = (higher - added[place]) / line.Base;
            if (!IsLast(place))
            {
                int reach = SizeAt(place) - 1;
                (int least, int most) = ranges[place];
                ranges[place + 1] = (Split(least - reach, place).Above, Split(most + reach, place).Above);
            }
        }
    }

    /// <summary>How many values i and j have at a place. Above the train's digits, only the kernel has any.</summary>
    public int SizeAt(int place) => place < line.Digits ? line.Base : 1;

    /// <summary>The number of states of the carry into a place.</summary>
    public int StatesInto(int place) => ranges[place].Most - ranges[place].Least + 1;

    /// <summary>Every way through a place: the pair (i, j), the kernel's digit, and the states on both sides.</summary>
    public IEnumerable<(int Pair, int Digit, int Below, int Above)> Through(int place)
    {
        // A kernel longer than the period wraps round, so all its higher digits add up.
        bool addsUp = isPeriodic && place >= line.Digits;
        return addsUp ? Enumerable.Range(0, line.Base).Select(digit => (0, digit, 0, 0)) : Sums(place);
    }

    private IEnumerable<(int, int, int, int)> Sums(int place)
    {
        int size = SizeAt(place);
        for (int below = 0; below < StatesInto(place); below++)
        {
            for (int pair = 0; pair < size * size; pair++)
            {
                (int above, int digit) = Split((pair / size) - (pair % size) + ranges[place].Least + below, place);
                if (!IsLast(place))
                {
                    yield return (pair, digit, below, above - ranges[place + 1].Least);
                }
                else if (isPeriodic || higher == -above)
                {
                    yield return (pair, digit, below, 0);
                }
            }
        }
    }

    /// <summary>Whether no carry leaves a place.</summary>
    private bool IsLast(int place) => place >= (isPeriodic ? line.Digits : added.Length) - 1;

    /// <summary>A sum and the offset's digit, as a carry and a digit.</summary>
    private (int Above, int Digit) Split(int sum, int place)
    {
        (int raised, int digit) = Math.DivRem(sum + added[place] + line.Base, line.Base);
        return (raised - 1, digit);
    }
}
