using Qtt.Devices.Cpu;

namespace Qtt.Planning;

/// <summary>Puts variables in a line so that those which are coupled stand near one another.</summary>
internal static class Arrangement
{
    /// <summary>
    /// Takes next the variable that is most tied to those before it. A group that is tied to no other stays together,
    /// and starts from one of its ends: where a first such walk through it ended.
    /// </summary>
    public static int[] Of(HostMatrix coupling)
    {
        List<int> order = [];
        bool[] isPlaced = new bool[coupling.Rows];
        while (order.Count < coupling.Rows)
        {
            int end = Walk(coupling, Array.IndexOf(isPlaced, false), [.. isPlaced])[^1];
            List<int> group = Walk(coupling, end, isPlaced);
            order.AddRange(group[0] < group[^1] ? group : Enumerable.Reverse(group));
        }

        return [.. order];
    }

    /// <summary>The sum of each coupling times the distance that it spans.</summary>
    public static double Length(HostMatrix coupling, int[] order) =>
        order.Index().Sum(a => order.Take(a.Index).Index().Sum(b => coupling[a.Item, b.Item] * (a.Index - b.Index)));

    private static List<int> Walk(HostMatrix coupling, int start, bool[] isPlaced)
    {
        List<int> walk = [];
        double[] ties = new double[coupling.Rows];
        for (int next = start; next >= 0; )
        {
            int last = next;
            walk.Add(last);
            isPlaced[last] = true;
            next = -1;
            for (int other = 0; other < ties.Length; other++)
            {
                ties[other] += coupling[last, other];
                if (!isPlaced[other] && ties[other] > (next < 0 ? 0 : ties[next]))
                {
                    next = other;
                }
            }
        }

        return walk;
    }
}
