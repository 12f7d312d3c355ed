using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Algebra;

/// <summary>Lays the sites of several trains along one, for outer products and sums.</summary>
internal static class OuterLayout
{
    /// <summary>Each train as a function on the joint sites that ignores the others' digits.</summary>
    public static IEnumerable<AnyTrain> Embed(AnyTrain[] trains, SiteOrder order)
    {
        if (trains.Length == 0)
        {
            throw new QttInputException($"at least one train is needed");
        }

        Grid? grid = JointGrid(trains, order);
        (int Owner, int Site)[] joint = JointSites(trains, order);
        int[] modeSizes = [.. joint.Select(place => trains[place.Owner].ModeSizes[place.Site])];
        return trains.Select(OnJointSites);

        AnyTrain OnJointSites(AnyTrain train, int owner)
        {
            int[] places = [.. Enumerable.Range(0, joint.Length).Where(site => joint[site].Owner == owner)];
            int first = trains.Take(owner).Sum(earlier => earlier.Grid?.Dimensions ?? 1);
            return Embedded(train, places, modeSizes, grid).With(Renumbered(train, first, grid));
        }
    }

    private static AnyTrain Embedded(AnyTrain train, int[] places, int[] modeSizes, Grid? grid)
    {
        if (!train.IsComplex)
        {
            return new(ExactAlgebra.Embed(train.RealCores.Balanced, places, modeSizes), grid);
        }

        ComplexCores cores = train.ComplexCores;
        Core[] Plane(Core[] own, Func<int, int, Core> filler) =>
            ExactAlgebra.Embed(new(own, 0), places, modeSizes, filler).Cores;

        Core[] imaginary = Plane(cores.Imaginary, (rank, mode) => new Core(rank, mode, rank));
        return new(new ComplexCores(Plane(cores.Real, Core.Identity), imaginary, cores.Exponent), grid);
    }

    /// <summary>A train's history, when its variables come after so many others.</summary>
    private static History Renumbered(AnyTrain train, int first, Grid? joint)
    {
        if (joint is null)
        {
            return train.History.OnOtherPoints;
        }

        IEnumerable<int> axes = Enumerable.Range(first, train.RequireGrid().Dimensions);
        string[] variables = [.. axes.Select(axis => FormulaText.Variable(axis, joint.Dimensions))];
        KnownError error = train.KnownError;
        return train.History.OnAxes(axis => first + axis) with
        {
            Error = error with { Formula = FormulaText.WithVariables(error.Formula, variables) },
        };
    }

    /// <summary>
    /// The grid of all the trains' variables; null unless each train has one. In serial order each keeps its layout.
    /// </summary>
    private static Grid? JointGrid(AnyTrain[] trains, SiteOrder order)
    {
        if (trains.Any(train => train.Grid is null))
        {
            return null;
        }

        Grid[] grids = [.. trains.Select(train => train.RequireGrid())];
        Axis[] axes = [.. grids.SelectMany(grid => grid.Axes)];
        IEnumerable<IEnumerable<(int, int)>> Renumbered(Grid grid, int owner)
        {
            int first = grids.Take(owner).Sum(earlier => earlier.Dimensions);
            return grid.Layout.Select(site => site.Select(place => (first + place.Axis, place.Digit)));
        }

        if (order == SiteOrder.Serial)
        {
            return Grid.FromLayout(axes, grids.SelectMany(Renumbered));
        }

        Grid joint = new(axes, order);
        foreach (Grid grid in grids)
        {
            if (!new Grid(grid.Axes, order).Equals(grid))
            {
                throw new QttInputException($"a train on {grid} cannot be part of one in {order} order");
            }
        }

        return joint;
    }

    private static (int Owner, int Site)[] JointSites(AnyTrain[] trains, SiteOrder order)
    {
        IEnumerable<(int Owner, int Site)> serial = trains.SelectMany(SitesOf);
        return [.. order == SiteOrder.Serial ? serial : serial.OrderBy(DigitOf)];

        static IEnumerable<(int, int)> SitesOf(AnyTrain train, int owner) =>
            Enumerable.Range(0, train.SiteCount).Select(site => (owner, site));

        int DigitOf((int Owner, int Site) place) => trains[place.Owner].Grid?.Layout[place.Site][0].Digit ?? place.Site;
    }
}
