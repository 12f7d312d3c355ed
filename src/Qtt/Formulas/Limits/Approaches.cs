namespace Qtt.Formulas;

/// <summary>How one argument nears its value: by Weight·t^Power + Bend·t^(2·Power).</summary>
internal readonly record struct Approach(double Weight, double Power = 1, double Bend = 0)
{
    public Germ To(WideReal value, int room)
    {
        Monomial centre = new(Inexact.Exact(value), Order.One);
        Monomial first = new(Inexact.Exact(Weight), new Order(Power));
        Monomial second = new(Inexact.Exact(Bend), new Order(2 * Power));
        return Germ.Of([centre, first, second], Order.Nothing, room);
    }
}

/// <summary>
/// The paths on which a limit must be the same. For one argument they are a proof. For more, they are lines into the
/// orthants and, where several things vanish together, the curves on which different powers balance.
/// </summary>
internal static class Approaches
{
    // The powers of smooth functions' first terms, which balance each other and those written in the formula.
    private static readonly double[] CommonPowers = [1, 2, 3];

    /// <summary>Lines, in opposite pairs, on which any two arguments move both with and against each other.</summary>
    public static IEnumerable<Approach[]> Lines(int count)
    {
        foreach (int[] signs in SignPatterns(count))
        {
            yield return [.. signs.Select((sign, index) => new Approach(sign * GenericWeight(index)))];
        }
    }

    /// <summary>Curves that touch the diagonals, and those on which one argument is a power of the others.</summary>
    public static IEnumerable<Approach[]> Curves(int count, int[] involved, IEnumerable<double> powersInFormula)
    {
        foreach (int[] signs in SignPatterns(count))
        {
            yield return [.. signs.Select((sign, index) => new Approach(sign, Bend: GenericWeight(index)))];
        }

        double[] powers = [.. CommonPowers.Union(powersInFormula)];
        IEnumerable<double> ratios = powers.SelectMany(above => powers.Select(below => above / below)).Distinct();

        // Of two arguments, the second's ratios are the first's reciprocals, which are among them.
        int[] singled = involved.Length == 2 ? involved[..1] : involved;
        foreach (double ratio in ratios.Where(ratio => ratio != 1))
        {
            foreach (int one in singled)
            {
                Approach Of(int index) => new(GenericWeight(index), index == one ? ratio : 1);

                Approach[] curve = [.. Enumerable.Range(0, count).Select(Of)];
                yield return curve;
                yield return [.. curve.Select(approach => approach with { Weight = -approach.Weight })];
            }
        }
    }

    /// <summary>All alike, then by each bit of the argument's number; each also reversed.</summary>
    private static IEnumerable<int[]> SignPatterns(int count)
    {
        for (int bit = 0; bit < count; bit = Math.Max(1, 2 * bit))
        {
            int[] signs = [.. Enumerable.Range(0, count).Select(index => (index & bit) == 0 ? 1 : -1)];
            yield return signs;
            yield return [.. signs.Select(sign => -sign)];
        }
    }

    /// <summary>1 for the first, then numbers far apart that no simple relation joins.</summary>
    private static double GenericWeight(int index) => Math.Exp(Math.Sin(index * index));
}
