using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>An operator as a lattice of its digits alone, with each continuous variable held at one profile.</summary>
/// <param name="source">The operator.</param>
/// <param name="profiles">By site, a vector of length 1; null for a digit.</param>
internal sealed class DigitView(LinkedOperator source, double[]?[] profiles)
{
    private readonly int[] modes = [.. source.Rows.Where((_, site) => profiles[site] is null)];

    public AnyTrain Diagonal => ByRow((matrix, row) => matrix[row, row]);

    public AnyTrain RowSums => ByRow((matrix, row) => Enumerable.Range(0, matrix.Columns).Sum(own => matrix[row, own]));

    /// <summary>The profiles are those of a state.</summary>
    public static DigitView Of(OrthonormalSpace space, AnyTrain state, Effort effort)
    {
        Core[] cores = effort.Rounded(state.RealPart(), 0, maxRank: 1).RealCores.Balanced.Cores;
        double[]? ProfileOf(Core core, bool isDigit)
        {
            double length = Math.Max(Summed.Length(core.Values), double.Epsilon);
            return isDigit ? null : Array.ConvertAll(core.Values, value => value / length);
        }

        return new(space.Operator, [.. cores.Zip(space.DigitSites, ProfileOf)]);
    }

    public static double[] OnlyAt(int own, int mode) =>
        [.. Enumerable.Range(0, mode).Select(digit => digit == own ? 1.0 : 0)];

    /// <summary>The unknowns that have the profiles at one point, and are zero at all others.</summary>
    public AnyTrain Point(int[] digits)
    {
        Queue<int> rest = new(digits);
        return Sitewise.Outer(profiles.Zip(source.Rows, (profile, mode) => profile ?? OnlyAt(rest.Dequeue(), mode)));
    }

    public int[] DigitsOf(int index) => RowMajor.DigitsOf(index, modes);

    /// <summary>The real part of a figure of each row, which each digit's matrices give in the same way.</summary>
    private AnyTrain ByRow(Func<HostMatrix, int, double> ofRow)
    {
        double Figure(HostMatrix matrix, int site, int row) =>
            profiles[site] is { } own
                ? (new HostMatrix(own, 1, own.Length) * matrix * new HostMatrix(own, own.Length, 1))[0, 0]
                : ofRow(matrix, row);

        Core Plane(int site, Func<Slice, HostMatrix?> partOf, double ofMissing)
        {
            Core core = new(source.Ranks[site], profiles[site] is null ? source.Rows[site] : 1, source.Ranks[site + 1]);
            foreach (Slice slice in source.SlicesAt(site))
            {
                for (int row = 0; row < core.Mode; row++)
                {
                    core[slice.Left, row, slice.Right] += partOf(slice) is { } own ? Figure(own, site, row) : ofMissing;
                }
            }

            return core;
        }

        IEnumerable<int> sites = Enumerable.Range(0, profiles.Length);
        Core[] real = [.. sites.Select(site => Plane(site, slice => slice.Real, 1))];
        Core[] imaginary = [.. sites.Select(site => Plane(site, slice => slice.Imaginary, 0))];
        AnyTrain whole = source.IsComplex
            ? new(new ComplexCores(real, imaginary, 0).Balanced(), null)
            : Sitewise.Of(real);
        return whole.RealPart().Changed(WithoutProfiles);
    }

    /// <summary>Each core of a continuous variable is multiplied into a neighbour.</summary>
    private Core[] WithoutProfiles(Core[] cores)
    {
        List<Core> kept = [];
        HostMatrix leading = new([1], 1, 1);
        foreach ((Core core, double[]? profile) in cores.Zip(profiles))
        {
            if (profile is null)
            {
                kept.Add(kept.Count > 0 ? core : new(1, core.Mode, core.RightRank, (leading * core.Wide).Values));
            }
            else if (kept.Count > 0)
            {
                kept[^1] = kept[^1].ClosedBy(core.Wide);
            }
            else
            {
                leading *= core.Wide;
            }
        }

        return [.. kept];
    }
}
