namespace Qtt.Trains;

/// <summary>
/// Interval arithmetic on a train's cores: for each index of each bond, the range of the function to its right.
/// </summary>
internal sealed class SuffixBounds
{
    private readonly double[][] centres;
    private readonly double[][] radii;

    public SuffixBounds(Core[] cores)
    {
        centres = new double[cores.Length + 1][];
        radii = new double[cores.Length + 1][];
        centres[^1] = [1];
        radii[^1] = [0];
        for (int site = cores.Length - 1; site >= 0; site--)
        {
            Interval[] values = [.. Enumerable.Range(0, cores[site].LeftRank).Select(left => OverDigits(site, left))];
            centres[site] = [.. values.Select(value => value.Middle)];
            radii[site] = [.. values.Select(value => value.Radius)];
        }

        // What a site and those after it can give one index of its left bond.
        Interval OverDigits(int site, int left)
        {
            Interval At(int digit) => Enclose(cores[site].Slice(digit).Row(left), site + 1);

            return Enumerable.Range(0, cores[site].Mode).Select(At).Aggregate((a, b) => a.Hull(b));
        }
    }

    public ReadOnlySpan<double> Centres(int bond) => centres[bond];

    /// <summary>Holds every entry whose leading digits have this partial product.</summary>
    public Interval Enclose(ReadOnlySpan<double> partial, int bond)
    {
        double centre = Summed.Products(partial, centres[bond]);
        double radius = 0;
        for (int index = 0; index < partial.Length; index++)
        {
            radius += Math.Abs(partial[index]) * radii[bond][index];
        }

        return Interval.Between(centre - radius, centre + radius);
    }
}
