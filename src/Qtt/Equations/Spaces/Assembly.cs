using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// Galerkin's matrices of an equation's addends, variable by variable. The last of two derivatives goes over to the
/// test function, so a coefficient between them may jump.
/// </summary>
/// <param name="frame">Has the variables.</param>
/// <param name="bases">By axis; null for a variable that keeps its digits.</param>
/// <param name="withRamps">Whether the trial functions include those that do not vanish at the ends.</param>
internal sealed class Assembly(Frame frame, MeshBasis?[] bases, bool withRamps)
{
    // Addends that do the same along a variable get the very same cores, by which their sum shares its bonds.
    private readonly Dictionary<string, Core?[]> known = [];
    private readonly Dictionary<Ingredient, int> numbers = [];

    /// <summary>The number of test functions at each site.</summary>
    public int[] Rows { get; } =
    [
        .. frame.Order.SelectMany(axis =>
            bases[axis] is { } basis
                ? [basis.Count]
                : Enumerable.Repeat(frame.Grid.Axes[axis].Base, frame.Grid.Axes[axis].Digits)
        ),
    ];

    public LinkedOperator Of(IEnumerable<Addend> addends) =>
        LinkedSum.Of(
            [
                .. addends
                    .DefaultIfEmpty(new Addend(0, []))
                    .Select(addend => new OperatorTerm(addend.Weight, CoresOf(addend))),
            ],
            Rows
        );

    private static HostMatrix Multiplied(HostMatrix rows, Core factor, int left, int right)
    {
        double[] values = [.. Enumerable.Range(0, factor.Mode).Select(node => factor[left, node, right])];
        HostMatrix product = HostMatrix.Zeros(rows.Rows, rows.Columns);
        for (int row = 0; row < rows.Rows; row++)
        {
            TensorPrimitives.Multiply(rows.Row(row), values, product.Row(row));
        }

        return product;
    }

    private static HostMatrix Damped(HostMatrix rows, Damping damping, Mesh mesh)
    {
        HostMatrix damped = HostMatrix.Zeros(rows.Rows, rows.Columns);
        foreach ((int index, Cell cell) in mesh.Cells.Index())
        {
            HostMatrix highest = cell.Gauss.ToLegendre.ColumnRange(cell.Degree, 1);
            HostMatrix own = rows.ColumnRange(mesh.Starts[index], highest.Rows) * highest * highest.Transposed;
            damped.ColumnRange(mesh.Starts[index], highest.Rows).Add(own, damping.Rates[index]);
        }

        return damped;
    }

    private Core?[] CoresOf(Addend addend)
    {
        Core?[] Along(int axis)
        {
            Ingredient[] own = Array.FindAll(addend.Ingredients, ingredient => ingredient.Involves(axis));
            Array.ForEach(own, ingredient => numbers.TryAdd(ingredient, numbers.Count));
            string key = string.Join(' ', own.Select(ingredient => numbers[ingredient]).Prepend(axis));
            if (!known.TryGetValue(key, out Core?[]? cores))
            {
                frame.Effort.Deadline.ThrowIfCancellationRequested();
                cores = bases[axis] is { } basis ? [OnMesh(own, axis, basis)] : OnDigits(own, axis);
                known[key] = cores;
            }

            return cores;
        }

        return [.. frame.Order.SelectMany(Along)];
    }

    private Core?[] OnDigits(Ingredient[] chain, int axis)
    {
        static Core[] After(Core[] inner, Core[] outer) =>
            [.. outer.Zip(inner, (a, b) => ExactAlgebra.Kronecker(a, b, Pairing.Compose))];

        return chain.Length == 0
            ? new Core?[frame.Grid.Axes[axis].Digits]
            : [.. chain.Cast<Factor>().Select(factor => factor.ActingOn(axis)).Aggregate(After)];
    }

    private Core? OnMesh(Ingredient[] chain, int axis, MeshBasis basis)
    {
        int trials = withRamps ? basis.WithRamps.Rows : basis.Count;
        if (chain.Length == 0 && trials == basis.Count)
        {
            return null;
        }

        double[] points = basis.Mesh.Points;
        Core?[] values = Array.ConvertAll(chain, ingredient => (ingredient as Factor)?.At(axis, points));
        int leftRank = values.Aggregate(1, (rank, core) => rank * (core?.LeftRank ?? 1));
        int rightRank = values.Aggregate(1, (rank, core) => rank * (core?.RightRank ?? 1));
        Core result = new(leftRank, basis.Count * trials, rightRank);
        for (int pair = 0; pair < leftRank * rightRank; pair++)
        {
            frame.Effort.Deadline.ThrowIfCancellationRequested();
            (int left, int right) = Math.DivRem(pair, rightRank);
            HostMatrix matrix = Matrix(chain, values, basis, trials, left, right);
            for (int digit = 0; digit < result.Mode; digit++)
            {
                result[left, digit, right] = matrix.Values[digit];
            }
        }

        return result;
    }

    /// <summary>
    /// test × trial, for one index of each bond. A later factor's index is the more significant part of it.
    /// </summary>
    private static HostMatrix Matrix(
        Ingredient[] chain,
        Core?[] values,
        MeshBasis basis,
        int trials,
        int left,
        int right
    )
    {
        (int Left, int Right)[] indices = new (int, int)[chain.Length];
        foreach ((int place, Core? core) in values.Index())
        {
            (left, indices[place].Left) = Math.DivRem(left, core?.LeftRank ?? 1);
            (right, indices[place].Right) = Math.DivRem(right, core?.RightRank ?? 1);
        }

        HostMatrix Through(int count, int[] places)
        {
            int nodes = basis.Mesh.Size;
            HostMatrix both = basis.WithRamps.RowRange(0, count);
            HostMatrix rows = both.ColumnRange(0, nodes);
            foreach (int place in places)
            {
                rows = chain[place] switch
                {
                    Slope when place == places[0] => both.ColumnRange(nodes, nodes),
                    Slope => rows * basis.ToSlope,
                    Damping damping => Damped(rows, damping, basis.Mesh),
                    _ => Multiplied(rows, values[place]!, indices[place].Left, indices[place].Right),
                };
            }

            return rows;
        }

        // Half of the derivatives go over, each with a change of sign.
        int[] slopes = [.. Enumerable.Range(0, chain.Length).Where(place => chain[place] is Slope)];
        int moved = slopes.Length / 2;
        int split = moved > 0 ? slopes[^moved] : chain.Length;
        HostMatrix test = Through(basis.Count, [.. Enumerable.Range(split, chain.Length - split).Reverse()]);
        HostMatrix matrix = test * Through(trials, [.. Enumerable.Range(0, split)]).Transposed;
        TensorPrimitives.Multiply<double>(matrix.Values, moved % 2 == 0 ? 1 : -1, matrix.Values);
        return matrix;
    }
}
