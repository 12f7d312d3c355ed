using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>Raises a score by changing one digit, or at once many of those whose single change helps.</summary>
/// <param name="modeSizes">The number of values of each digit.</param>
/// <param name="score">The scores of some points, given one after another.</param>
/// <param name="promise">The scores after each of some moves from a point. They may be too high.</param>
/// <param name="random">Picks the moves where there are too many.</param>
internal sealed class DigitClimb(
    IReadOnlyList<int> modeSizes,
    Func<int[], double[]> score,
    Func<int[], List<Move>, double[]> promise,
    Random random
)
{
    // On a long train only some sites are tried, so that the cost stays linear in its length, and the memory small.
    private const int MostSites = 1024;
    private const int MostDigitsInAll = 1 << 24;

    // In case the best move's promise is false.
    private const int SingleMoves = 3;

    /// <summary>It ends after so many steps, or one that raises the score by less than a share of its size.</summary>
    public int[] From(int[] point, int steps, double leastGain)
    {
        double height = score(point)[0];
        for (int step = 0; step < steps; step++)
        {
            List<Move> moves = Neighbours.MovesFrom(
                point,
                modeSizes,
                Math.Min(MostSites, MostDigitsInAll / point.Length),
                random
            );
            IEnumerable<(Move Move, double Score)> promised = moves.Zip(promise(point, moves));
            Move[] helpful =
            [
                .. promised.Where(move => move.Score > height).OrderBy(move => move.Score).Select(move => move.Move),
            ];
            if (helpful.Length == 0)
            {
                break;
            }

            int[] candidates = [.. Candidates(point, helpful).SelectMany(candidate => candidate)];
            double[] scores = score(candidates);
            int best = TensorPrimitives.IndexOfMax<double>(scores);
            bool isWorthwhile = scores[best] > height + (leastGain * Math.Abs(height));
            if (scores[best] > height)
            {
                point = candidates[(best * point.Length)..((best + 1) * point.Length)];
                height = scores[best];
            }

            if (!isWorthwhile)
            {
                break;
            }
        }

        return point;
    }

    /// <summary>The best few moves alone; then all together, the best quarter, and so on. The best come last.</summary>
    private static IEnumerable<int[]> Candidates(int[] point, Move[] helpful)
    {
        foreach (Move move in helpful.TakeLast(SingleMoves))
        {
            yield return Neighbours.Moved(point, [move]);
        }

        for (int count = helpful.Length; count > 1; count /= 4)
        {
            yield return Neighbours.Moved(point, helpful[^count..]);
        }
    }
}
