namespace Qtt.Trains;

/// <summary>Lays the sites of several trains along one, for outer products and sums.</summary>
internal static class OuterLayout
{
    /// <summary>Each train as a function on the joint sites that ignores the others' digits.</summary>
    public static IEnumerable<TensorTrain> Embed(IEnumerable<TensorTrain> operands, SiteOrder order)
    {
        ArgumentNullException.ThrowIfNull(operands);
        TensorTrain[] trains = [.. operands];
        if (trains.Length == 0)
        {
            throw new QttInputException($"at least one train is needed");
        }

        Grid? grid = trains.All(train => train.Grid is not null) ? new Grid(trains.SelectMany(train => train.RequireGrid().Axes), order) : null;
        if (grid is not null && trains.FirstOrDefault(train => !new Grid(train.RequireGrid().Axes, order).Equals(train.Grid)) is { } misfit)
        {
            throw new QttInputException($"a train on {misfit.Grid} cannot be part of one in {order} order");
        }

        IEnumerable<(int Owner, int Site)> serial = trains.SelectMany((train, owner) => Enumerable.Range(0, train.SiteCount).Select(site => (owner, site)));
        (int Owner, int Site)[] joint = [.. order == SiteOrder.Serial ? serial : serial.OrderBy(place => trains[place.Owner].Grid?.Sites[place.Site].Digit ?? place.Site)];
        int[] modeSizes = [.. joint.Select(place => trains[place.Owner].ModeSizes[place.Site])];
        return trains.Select((train, owner) => new TensorTrain(
            ExactAlgebra.Embed(train.Balanced, [.. Enumerable.Range(0, joint.Length).Where(site => joint[site].Owner == owner)], modeSizes), grid));
    }
}
