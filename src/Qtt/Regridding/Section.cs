global using Place = (int Axis, int Digit);
using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Some neighbouring cores as a real train of their own, while their digits change. It has no grid, since on the way
/// its digits are those of none.
/// </summary>
/// <param name="Train">Its values.</param>
/// <param name="Places">The digit that each core holds.</param>
internal sealed record Section(AnyTrain Train, Place[] Places)
{
    public BalancedTrain Cores => Train.RealCores.Balanced;

    /// <summary>What roundings have cost so far.</summary>
    public Norms Lost { get; init; }

    /// <summary>What interpolation has cost.</summary>
    public Norms Missed { get; init; }

    /// <summary>
    /// Whether its cores are still <see cref="ComplexCores.Paired"/>. If not, the complex rank comes out doubled.
    /// </summary>
    public bool IsPaired { get; private init; }

    public bool IsMirrored { get; private init; }

    public Section Mirrored =>
        With(BalancedTrain.Of(Core.Mirrored(Cores.Cores), Cores.Exponent), [.. Enumerable.Reverse(Places)]) with
        {
            IsMirrored = !IsMirrored,
        };

    public Section Unmirrored => IsMirrored ? Mirrored : this;

    public static Section Whole(TensorTrain train)
    {
        TensorTrain plain = Rearrangement.Unfused(train);
        return new(new AnyTrain(plain.Balanced, null), [.. plain.RequireGrid().Sites]);
    }

    /// <summary>A train's <see cref="AnyTrain.Parts"/>. Splitting fused cores loses their pairs.</summary>
    public static Section OfParts(AnyTrain train) =>
        Whole(train.Parts) with
        {
            IsPaired = train.IsComplex && !train.RequireGrid().IsFused,
        };

    /// <summary>The core whose digit picks an index of the bond on its right.</summary>
    public static Core Opening(int rank) => new(1, rank, rank, Core.Identity(rank, 1).Values);

    /// <summary>The core whose digit picks an index of the bond on its left.</summary>
    public static Core Closing(int rank) => new(rank, rank, 1, Core.Identity(rank, 1).Values);

    /// <summary>The core with a matrix multiplied into its left bond.</summary>
    public static Core Opened(HostMatrix matrix, Core core) =>
        new(matrix.Rows, core.Mode, core.RightRank, (matrix * core.Wide).Values);

    /// <summary>A loss of which the relative RMS value alone is known, by a method that holds points too.</summary>
    public static Norms LossOf(Norms sizes, double share) =>
        new Norms(sizes.Rms, sizes.Max.Times(AnyTrain.UsualCrest)).Times(share);

    public Section With(BalancedTrain cores, Place[]? places = null, bool isPaired = false) =>
        this with
        {
            Train = new AnyTrain(cores, null),
            Places = places ?? Places,
            IsPaired = isPaired,
        };

    /// <summary>The site of each of a variable's digits, the most significant first.</summary>
    public int[] SitesOf(int axis) =>
        [
            .. Enumerable
                .Range(0, Places.Length)
                .Where(site => Places[site].Axis == axis)
                .OrderBy(site => Places[site].Digit),
        ];

    /// <summary>With a variable's most significant digit first, as stencils need.</summary>
    public Section Ascending(int axis, CancellationToken cancellation)
    {
        int[] sites = SitesOf(axis);
        if (sites[0] > sites[^1])
        {
            return Mirrored.Ascending(axis, cancellation);
        }

        Place[] sorted = [.. Places];
        foreach ((int from, int to) in sites.Zip(sites.Order()))
        {
            sorted[to] = Places[from];
        }

        return InOrder(sorted, 0, cancellation);
    }

    public Section InOrder(Place[] order, double tolerance, CancellationToken cancellation)
    {
        if (order.SequenceEqual(Places))
        {
            return this;
        }

        Dictionary<Place, int> sites = Places.Index().ToDictionary(site => site.Item, site => site.Index);
        SiteMoves moves = new() { Tolerance = tolerance, Cancellation = cancellation };
        Section moved = With(moves.Permute(Cores, Array.ConvertAll(order, place => sites[place])), order);
        return moved.Losing(moves.Discarded + Precision.NoiseFloor(order.Length));
    }

    public Section Losing(double share) => this with { Lost = Lost + LossOf(Train.Sizes, share) };

    /// <summary>Left-orthogonal, in the gauge that gives weight to rare points.</summary>
    public Section Rounded(double tolerance, CancellationToken cancellation)
    {
        Approximation rounded = Train.Round(new RoundingOptions { Tolerance = tolerance }, cancellation);
        Norms roundOff = new(rounded.Noise, rounded.Noise.Times(AnyTrain.UsualCrest));
        Norms loss = new(
            rounded.Discarded,
            rounded.LargestLoss ?? rounded.Train.ErrorOfRms(rounded.Discarded).Size.Max
        );
        return this with { Train = rounded.Train, Lost = Lost + loss + roundOff, IsPaired = false };
    }

    /// <summary>Taps along a variable that ascends. Its last digits are the tail's, if there is one.</summary>
    public Section Tapped(int axis, IEnumerable<Tap> taps, params Core[] tail) =>
        With(Stencil.Apply(Cores, SitesOf(axis), taps, tail, IsPaired), isPaired: IsPaired);

    /// <summary>The same values, with more digits of one mode on which they do not depend.</summary>
    public Section Embedded(Place[] places, int mode)
    {
        Dictionary<Place, int> modes = Places.Zip(Train.ModeSizes).ToDictionary();
        int[] sites = [.. Enumerable.Range(0, places.Length).Where(site => modes.ContainsKey(places[site]))];
        int[] sizes = Array.ConvertAll(places, place => modes.GetValueOrDefault(place, mode));
        return With(ExactAlgebra.Embed(Cores, sites, sizes), places);
    }

    /// <summary>The values at which some digits are 0.</summary>
    public Section Without(Func<Place, bool> isFixed)
    {
        HostMatrix? Slice(int site)
        {
            Core core = Cores.Cores[site];
            return isFixed(Places[site])
                ? HostMatrix.Of(core.LeftRank, core.RightRank, (left, right) => core[left, 0, right])
                : null;
        }

        long exponent = Cores.Exponent;
        Core[] kept = ExactAlgebra.Contract(Cores.Cores, Slice, taken => exponent += taken);
        return With(BalancedTrain.Of(kept, exponent), [.. Places.Where(place => !isFixed(place))]);
    }

    /// <summary>
    /// Its cores without the two that pick the indices of its bonds, and the matrix that the last stands for.
    /// </summary>
    public (Core[] Cores, HostMatrix Carry) Inner() =>
        ([Opened(Cores.Cores[0].Tall, Cores.Cores[1]), .. Cores.Cores[2..^1]], Cores.Cores[^1].Wide);

    /// <summary>On a grid that has these digits in this order, fused or not.</summary>
    public TensorTrain On(Grid grid) => Rearrangement.To(new TensorTrain(Cores, grid.Unfused), grid);
}
