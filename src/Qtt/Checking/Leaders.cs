namespace Qtt.Checking;

/// <summary>Keeps the digits of the few points with the highest scores. Equal scores count once.</summary>
internal sealed class Leaders(int count)
{
    private readonly SortedList<double, int[]> kept = [];

    /// <summary>Highest first.</summary>
    public int[][] Best => [.. kept.Values.Reverse()];

    public void Offer(double score, int index, Func<int, int[]> digitsOf)
    {
        if ((kept.Count == count && !(score > kept.GetKeyAtIndex(0))) || kept.ContainsKey(score))
        {
            return;
        }

        kept.Add(score, digitsOf(index));
        if (kept.Count > count)
        {
            kept.RemoveAt(0);
        }
    }
}
