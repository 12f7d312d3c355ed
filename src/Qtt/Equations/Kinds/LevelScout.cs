using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// Finds first guesses for the lowest states. Sweeps only go downhill, and from a spread state they never see a narrow
/// well, nor from a bound state the band below it. So one rough search starts from each kind.
/// </summary>
internal sealed class LevelScout(OrthonormalSpace space, Sweeper sweeper, Effort effort, Resolution resolution)
{
    private const double Aim = 1e-3;
    private const int Trips = 2;

    // The first cores span so many more functions than there are states, and in few variables so many more again.
    private const int Spare = 4;
    private const int SpareInFewVariables = 20;

    /// <summary>How low a level may lie in the wells that were too many to search.</summary>
    public double Unsought { get; private set; } = double.PositiveInfinity;

    public AnyTrain[] Guesses(int count)
    {
        Random random = effort.NewRandom();
        AnyTrain smooth = space.Smooth(random);
        if (sweeper.IsExact)
        {
            return [smooth];
        }

        AnyTrain[] Search(params AnyTrain[] seeds) =>
            Array.FindAll(seeds, seed => seed.KnownRms.Sign != 0) is [_, ..] present
                ? sweeper.Lowest(count, present, resolution, isWarm: false, Aim, (Trips, (2 * count) + Spare)).States
                : [];

        int rank = count + Spare + (space.Operator.Rows.Length <= 3 ? SpareInFewVariables : 0);
        AnyTrain mixed = Mixed(rank, random);
        AnyTrain wells = effort.Rounded(space.Wells(smooth), Aim);
        AnyTrain[] spread = Search(smooth, mixed, wells);
        if (!space.DigitSites.Contains(true))
        {
            return spread;
        }

        DigitView view = DigitView.Of(space, spread[0], effort);
        (AnyTrain[] inWells, double unsought) = new WellSearch(space, view, sweeper, effort, resolution).Lowest(count);
        Unsought = unsought;
        return [.. spread, .. Search(wells), .. inWells];
    }

    /// <summary>A random train of this rank, made mostly of each variable's smoothest functions.</summary>
    private AnyTrain Mixed(int rank, Random random)
    {
        int[] modes = space.Operator.Rows;
        Core At(int mode, int site) =>
            Core.Of(site == 0 ? 1 : rank, mode, site == modes.Length - 1 ? 1 : rank, (_, digit, _) =>
                (random.NextDouble() - 0.5) * (space.IsFixed ? 1 : Math.Exp(-4.0 * digit / rank))
            );

        return Sitewise.Of(modes.Select(At));
    }
}
