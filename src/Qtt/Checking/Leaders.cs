using System.Numerics.Tensors;

namespace Qtt.Checking;

/// <summary>Keeps the digits of the few points with the highest sign × score. Equal scores count once.</summary>
internal sealed class Leaders(int count, int sign = 1)
{
    private readonly SortedList<double, int[]> kept = [];

    // What a score must pass, once there are enough.
    private double bar = double.NaN;

    /// <summary>Highest first.</summary>
    public int[][] Best => [.. kept.Values.Reverse()];

    public void Offer(ReadOnlySpan<double> scores, Func<int, int[]> digitsOf)
    {
        double highest = sign > 0 ? TensorPrimitives.Max(scores) : -TensorPrimitives.Min(scores);
        if (highest <= bar)
        {
            return;
        }

        for (int index = 0; index < scores.Length; index++)
        {
            double score = sign * scores[index];
            bool mayLead = kept.Count < count || (score > bar && !(count == 1 && score < highest));
            if (mayLead && !kept.ContainsKey(score))
            {
                Keep(score, digitsOf(index));
            }
        }
    }

    private void Keep(double score, int[] digits)
    {
        kept.Add(score, digits);
        if (kept.Count > count)
        {
            kept.RemoveAt(0);
        }

        if (kept.Count == count)
        {
            bar = double.MaxNumber(kept.GetKeyAtIndex(0), double.NegativeInfinity);
        }
    }
}
