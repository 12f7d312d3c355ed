using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// Finds first guesses for the lowest states. Sweeps only go downhill, and from a spread state they never see a narrow
/// well, nor from a bound state the band below it. So one rough search starts from each kind.
/// </summary>
internal sealed class LevelScout(Space space, Sweeper sweeper, Effort effort, Func<double[], double> widthOf)
{
    private const double Aim = 1e-3;
    private const int Trips = 3;

    // The first cores span so many more functions than there are states, and in few variables so many more again.
    private const int Spare = 4;
    private const int SpareInFewVariables = 20;

    public AnyTrain[] Guesses(int count)
    {
        Random random = effort.NewRandom();
        AnyTrain smooth = space.Smooth(random);
        if (sweeper.IsExact)
        {
            return [smooth];
        }

        AnyTrain[] Search(params IEnumerable<AnyTrain> seeds) =>
            sweeper.Lowest(count, [.. seeds.Where(seed => seed.KnownRms.Sign != 0)], widthOf, isWarm: false, Aim, Trips).States;

        int rank = count + Spare + (space.Operator.Rows.Length <= 3 ? SpareInFewVariables : 0);
        AnyTrain mixed = Mixed(rank, random);
        if (space is Continuum meshed)
        {
            return Search(smooth, mixed, effort.Rounded(meshed.Potential.Times(smooth), Aim));
        }

        AnyTrain ones = Sitewise.Of(space.Operator.Rows.Select(mode => Core.Identity(1, mode)));
        AnyTrain image = space.Operator.Times(ones);
        AnyTrain defects = effort.Rounded(Sitewise.Sum((1, image), (-space.Operator.Form(ones, ones), ones)), Aim);
        return [.. Search(ones, mixed, defects), .. Search(LowestPoint((Lattice)space), defects)];
    }

    /// <summary>1 where the diagonal is least.</summary>
    private AnyTrain LowestPoint(Lattice lattice)
    {
        static Core OnDiagonal(Core core)
        {
            int size = Pairing.Compose.Size(core.Mode);
            return Core.Of(core.LeftRank, size, core.RightRank, (left, digit, right) => core[left, digit * (size + 1), right]);
        }

        AnyTrain diagonal = lattice.Matrix.Entries.Changed(cores => Array.ConvertAll(cores, OnDiagonal)).RealPart();
        int[] digits = Problem.Search(effort.Rounded(diagonal, 1e-12).Parts, effort.Deadline).Least;
        return Sitewise.Of(digits.Zip(space.Operator.Rows, (least, mode) => Core.Of(1, mode, 1, (_, digit, _) => digit == least ? 1 : 0)));
    }

    /// <summary>A random train of this rank, made mostly of each variable's smoothest functions.</summary>
    private AnyTrain Mixed(int rank, Random random)
    {
        int[] modes = space.Operator.Rows;
        Core At(int mode, int site) =>
            Core.Of(site == 0 ? 1 : rank, mode, site == modes.Length - 1 ? 1 : rank, (_, digit, _) =>
                (random.NextDouble() - 0.5) * (space is Lattice ? 1 : Math.Exp(-4.0 * digit / rank))
            );

        return Sitewise.Of(modes.Select(At));
    }
}
