using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.DeviceTrains;

/// <summary>Leaves a train on its card when its workspace ends, and takes it up in another.</summary>
internal static class Storage
{
    // With no more than this for each core, the scale can be spread over them, as the host does on their arrival.
    private const int SafeExponent = 100;

    /// <summary>Null if the train should come to the host at once.</summary>
    public static StoredCores? Store(Workspace workspace, DeviceTrain train)
    {
        Workspace planes = workspace.Planes;
        int sites = train.Cores.Length;
        CoreShape[] shapes = Array.ConvertAll(train.Cores, core => core.Shape);
        long ofPlane = CoreShape.StartsOf(shapes)[^1];
        if (!planes.CanStore(workspace.Parts * ofPlane) || Math.Abs(train.Exponent) > (long)SafeExponent * sites)
        {
            return null;
        }

        IEnumerable<DeviceCore> Plane(int part) => train.Cores.Select(core => core.InPlane(workspace, part));

        DeviceCore[] cores = [.. Enumerable.Range(0, workspace.Parts).SelectMany(Plane)];
        using Held gathered = new(DeviceTrain.Gathered(planes, cores, index => train.Sites[index % sites]), planes);
        if (planes.Store(gathered.Matrix) is not { } values)
        {
            return null;
        }

        // Reading the last core also waits for the copy.
        DeviceMatrix byParts = gathered.Matrix.Reshaped(workspace.Parts, (int)ofPlane);
        using Held last = new(planes.Allocate(byParts.Rows, shapes[^1].Count), planes);
        planes.Copy(byParts.ColumnRange(byParts.Columns - shapes[^1].Count, shapes[^1].Count), last.Matrix);
        double length = Summed.Length(planes.Download(last.Matrix));
        StoredCores stored = new(values, shapes, workspace.Parts > 1, train.Exponent, length);
        values.Entrust(() => stored.Fetch());
        return stored;
    }

    /// <summary>Null unless the cores are on the workspace's device.</summary>
    public static DeviceTrain? Load(Workspace workspace, StoredCores stored)
    {
        Workspace planes = workspace.Planes;
        if ((stored.IsComplex && workspace.Parts == 1) || planes.Load(stored.Values) is not { } row)
        {
            return null;
        }

        SiteWeights sites = new([.. stored.Shapes.Select(shape => shape.Mode)]);
        long[] starts = CoreShape.StartsOf(stored.Shapes);
        DeviceCore[] cores = new DeviceCore[sites.Count];
        planes.Batch(cores.Length, 0, Scatter);
        planes.Release(row);
        double size = stored.LengthOfLast * sites[sites.Count - 1];
        return new(workspace, sites, cores, stored.Exponent, size, double.PositiveInfinity);

        void Scatter(int site)
        {
            CoreShape shape = stored.Shapes[site];
            cores[site] = new(workspace.Allocate(1, shape.Count).Offset, shape.LeftRank, shape.Mode, shape.RightRank);
            for (int part = 0; part < workspace.Parts; part++)
            {
                bool isThere = part == 0 || stored.IsComplex;
                DeviceMatrix source = row.ColumnRange(
                    (int)(starts[site] + (isThere ? part * starts[^1] : 0)),
                    shape.Count
                );
                planes.Copy(source, cores[site].InPlane(workspace, part).Memory, isThere ? sites[site] : 0);
            }
        }
    }
}
