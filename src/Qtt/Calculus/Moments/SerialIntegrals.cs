using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// The integrals of a serial train times every monomial up to degree 2. Each variable becomes one matrix, for its plain
/// weights. Its powers only meet the vectors on either side of it.
/// </summary>
internal static class SerialIntegrals
{
    /// <summary>An axis's weights are those of its powers 0, 1 and 2.</summary>
    public static Dictionary<Monomial, WideNumber> Of(
        TensorTrain train,
        Func<int, BalancedTrain[]> weightsOf,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        int[] order = grid.AxisOrder;
        int[] places = [.. Enumerable.Range(0, order.Length)];
        Variable[] variables = Lines.ForEach(order, axis => Variable.Of(train, axis, weightsOf(axis), cancellation));
        Scaled[] before = Scaled.Prefixes(variables.Select(variable => variable.Plain));
        Scaled[] after = Scaled.Suffixes(variables.Select(variable => variable.Plain));
        Scaled[] opening = Lines.ForEach(places, place => variables[place].After(before[place], power: 1));
        Scaled[] squared = Lines.ForEach(places, place => variables[place].After(before[place], power: 2));
        Scaled[] closing = Lines.ForEach(places, place => variables[place].Before(after[place + 1], power: 1));
        WideNumber Value(Scaled product) => product.Scalar.Times(new WideNumber(1, train.Balanced.Exponent));

        Dictionary<Monomial, WideNumber> integrals = new() { [Monomial.One] = Value(after[0]) };
        foreach ((int place, int axis) in order.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            integrals[Monomial.Of(axis)] = Value(before[place] * closing[place]);
            integrals[Monomial.Of(axis, axis)] = Value(squared[place] * after[place + 1]);
            Scaled open = opening[place];
            for (int later = place + 1; later < order.Length; later++)
            {
                integrals[Monomial.Of(axis, order[later])] = Value(open * closing[later]);
                open *= variables[later].Plain;
            }
        }

        return integrals;
    }

    /// <summary>A variable's cores, the weights of its powers, and the cores' sum against the first of those.</summary>
    private sealed record Variable(Core[] Cores, BalancedTrain[] Weights, Scaled Plain)
    {
        public static Variable Of(TensorTrain train, int axis, BalancedTrain[] weights, CancellationToken cancellation)
        {
            cancellation.ThrowIfCancellationRequested();
            Grid grid = train.RequireGrid();
            Core[] cores = [.. grid.SitesOf(axis).ToArray().Order().Select(site => train.Balanced.Cores[site])];
            BalancedTrain[] ordered = Array.ConvertAll(weights, own => Rearrangement.AsAxisOf(grid, axis, own));
            return new(cores, ordered, new Transfer().Rightward(Scaled.Identity(cores[0].LeftRank), cores, ordered[0]));
        }

        public Scaled After(Scaled row, int power) => new Transfer().Rightward(row, Cores, Weights[power]);

        public Scaled Before(Scaled column, int power) => new Transfer().Leftward(Cores, Weights[power], column);
    }
}
