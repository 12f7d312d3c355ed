using Qtt.Alternating;
using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>A link as a sweep meets it: (far, row) × (near, column), or null for the identity.</summary>
internal readonly record struct DeviceLink(int Near, int Far, DeviceMatrix? Matrix)
{
    /// <summary>Whether an earlier link of its site leads to the same far indices.</summary>
    public bool Adds { get; init; }
}

/// <summary>A square operator's links in a workspace, where they stay for as long as that lasts.</summary>
internal sealed class DeviceOperator(Workspace workspace, LinkedOperator source)
{
    private readonly Dictionary<(int Site, bool Leftward), DeviceLink[]> uploaded = [];

    public Workspace Workspace => workspace;

    public LinkedOperator Source => source;

    public DeviceLink[] At(Visit visit)
    {
        if (!uploaded.TryGetValue((visit.Site, visit.Leftward), out DeviceLink[]? links))
        {
            HashSet<int> reached = [];
            IEnumerable<DeviceLink> all = source.Links[visit.Site].Select(link => Uploaded(link, visit));
            links = [.. all.Select(link => link with { Adds = !reached.Add(link.Far) })];
            uploaded[(visit.Site, visit.Leftward)] = links;
        }

        return links;
    }

    /// <summary>From (near, row, column, far) to (far, row, near, column).</summary>
    private static double[] Arranged(Core plane, Visit visit)
    {
        Core facing = visit.Leftward ? plane.Mirrored() : plane;
        int size = visit.Mode;
        return Core.Of(facing.RightRank * size, facing.LeftRank, size, (farAndRow, near, column) =>
            facing[near, (farAndRow % size * size) + column, farAndRow / size]
        ).Values;
    }

    private DeviceLink Uploaded(Link link, Visit visit)
    {
        DeviceLink ends = visit.Leftward ? new(link.Right, link.Left, null) : new(link.Left, link.Right, null);
        if (link.Real is not { } real)
        {
            return ends;
        }

        int rows = (visit.Leftward ? real.LeftRank : real.RightRank) * visit.Mode;
        int columns = real.Values.Length / rows;
        DeviceMatrix matrix = link.Imaginary is { } imaginary
            ? ((ComplexWorkspace)workspace).Upload(Arranged(real, visit), Arranged(imaginary, visit), rows, columns)
            : workspace.Upload(Arranged(real, visit), rows, columns);
        return ends with { Matrix = matrix };
    }
}
