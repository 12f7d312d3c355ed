using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>
/// A function at points that differ from one in a single variable, with no pass over all their digits.
/// </summary>
internal sealed class NearbyValues : IDisposable
{
    private readonly GridFunction function;
    private readonly int[] point;
    private readonly double[] coordinates;

    // For each leaf that is a stored train.
    private readonly Neighbours?[] inputs;
    private readonly Dictionary<int, int> leafOfAxis = [];

    public NearbyValues(GridFunction function, int[] point)
    {
        this.function = function;
        this.point = [.. point];
        Node[] leaves = function.Tape.Leaves;
        coordinates = new double[leaves.Length];
        inputs = new Neighbours[leaves.Length];
        foreach ((int index, Node leaf) in leaves.Index())
        {
            if (leaf.Kind == NodeKind.Input)
            {
                inputs[index] = new Neighbours(function.InputOf(leaf), point);
                continue;
            }

            int axis = function.AxisOf(leaf);
            leafOfAxis[axis] = index;
            coordinates[index] = function.Grid.Axes[axis].ReadDigits(point, function.Grid.SitesOf(axis));
        }
    }

    /// <summary>The values, which may not be finite, after each set of moves. Its sites ascend.</summary>
    public double[] After(IReadOnlyList<Move[]> changes)
    {
        int count = changes.Count;
        using Borrowed<double> leaves = new(inputs.Length * count);
        for (int leaf = 0; leaf < inputs.Length; leaf++)
        {
            Span<double> column = leaves.Span.Slice(leaf * count, count);
            column.Fill(coordinates[leaf]);
            inputs[leaf]?.After(changes).CopyTo(column);
        }

        Grid grid = function.Grid;
        for (int index = 0; index < count; index++)
        {
            Move[] moves = changes[index];
            (int axis, int digit) = grid.Sites[moves[0].Site];
            Axis line = grid.Axes[axis];
            bool isTooFine = moves.Length == 1 && digit >= (line.Leading ?? line).Digits;
            if (!isTooFine && leafOfAxis.TryGetValue(axis, out int leaf))
            {
                Exchange(moves);
                leaves.Span[(leaf * count) + index] = line.ReadDigits(point, grid.SitesOf(axis));
                Exchange(moves);
            }
        }

        return function.OnLeaves(leaves.Span, count);
    }

    public void Dispose() => Array.ForEach(inputs, input => input?.Dispose());

    /// <summary>Trades the moves' digits with the point's, so that doing it twice changes nothing.</summary>
    private void Exchange(Move[] moves)
    {
        foreach (ref Move move in moves.AsSpan())
        {
            int before = point[move.Site];
            point[move.Site] = move.Digit;
            move = move with { Digit = before };
        }
    }
}
