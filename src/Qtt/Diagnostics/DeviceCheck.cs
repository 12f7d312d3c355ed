using System.Diagnostics;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Loaders;

namespace Qtt;

/// <summary>One kernel's answer on a device, compared with the portable CPU code's.</summary>
public sealed record DeviceCheck
{
    // Far above round-off at these sizes, and far below any real fault.
    private const double Agreement = 1e-10;

    // Drawn once, so that the timings are of the device.
    private static readonly Lazy<double[]> Noise = new(() =>
    {
        Random random = new(0);
        return [.. Enumerable.Range(0, 1 << 19).Select(_ => random.NextDouble() - 0.5)];
    });

    private DeviceCheck(string name, double difference, double seconds, double flops, string? problem) =>
        (Name, Difference, Seconds, GigaflopsPerSecond, Problem) = (name, difference, seconds, flops / seconds / 1e9, problem);

    /// <summary>What was run.</summary>
    public string Name { get; }

    /// <summary>The largest difference from the reference, relative to its largest value.</summary>
    public double Difference { get; }

    /// <summary>The time of a warm run, with its copies.</summary>
    public double Seconds { get; }

    /// <summary>The nominal operations of that run over its time; 0 where they are not counted.</summary>
    public double GigaflopsPerSecond { get; }

    /// <summary>What is wrong; null if the check passed.</summary>
    public string? Problem { get; }

    /// <summary>Runs every kernel, in one group and spread over many, and then a small build. It takes seconds.</summary>
    public static IEnumerable<DeviceCheck> RunAll(Device device, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(device);
        return Kernels(device, small: 24, large: 288, copies: 32, warm: true).Concat(Builds(device)).Select(check => cancellation.IsCancellationRequested ? throw new OperationCanceledException(cancellation) : check);
    }

    internal static IEnumerable<DeviceCheck> Kernels(Device device, int small, int large, int copies, bool warm)
    {
        (string Name, double Flops, Func<Workspace, double[]> Run)[] kernels =
        [
            ($"{copies} products of {small - 1}x{small - 1}", 2.0 * copies * Math.Pow(small - 1, 3), workspace => Products(workspace, small - 1, copies)),
            ($"product of {2 * large}x{2 * large}", 16 * Math.Pow(large, 3), workspace => Products(workspace, 2 * large, 1)),
            ($"{copies} QRs of {2 * small}x{small}", 6.7 * copies * Math.Pow(small, 3), workspace => Factorizations(workspace, Factorization.Qr, small, copies)),
            ($"QR of {2 * large}x{large}", 6.7 * Math.Pow(large, 3), workspace => Factorizations(workspace, Factorization.Qr, large, 1)),
            ($"{copies} SVDs of {2 * small}x{small}", 0, workspace => Factorizations(workspace, Factorization.Svd, small, copies)),
            ($"SVD of {2 * large}x{large}", 0, workspace => Factorizations(workspace, Factorization.Svd, large, 1)),
            ($"LU of {small}x{small}", 0, workspace => Skeleton(workspace, small)),
            ($"interpolation of degree {large}", 0, workspace => Interpolation(workspace, small, large)),
            ("evaluation at points", 0, workspace => Gathered(workspace, small, large)),
        ];
        return kernels.Select(kernel => Compare(kernel.Name, kernel.Flops, device, warm, target =>
        {
            using Workspace workspace = target.Open(WorkspaceLimits.Default);
            return kernel.Run(workspace);
        }));
    }

    private static IEnumerable<DeviceCheck> Builds(Device device) => new[] { BuildMethod.Clenshaw, BuildMethod.Multiscale, BuildMethod.Cross }.Select(method =>
        Compare($"{method.Name()} build of a Gaussian", 0, device, warm: true, target =>
            TrainBuilder.Build("exp(-4.5*x^2)", Grid.Uniform(-1, 1, 14), new BuildOptions { Method = method, Device = target }).Train.ToDense()));

    private static DeviceCheck Compare(string name, double flops, Device device, bool warm, Func<Device, double[]> run)
    {
        double[] expected = run(CpuDevice.OfWidth(128) ?? Device.Cpu);
        try
        {
            _ = warm ? run(device) : null;
            Stopwatch clock = Stopwatch.StartNew();
            double[] actual = run(device);
            double seconds = clock.Elapsed.TotalSeconds;
            double difference = actual.Length == expected.Length ? actual.Zip(expected, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max) / expected.Max(Math.Abs) : double.NaN;
            return new DeviceCheck(name, difference, seconds, flops, difference <= Agreement ? null : "the answer differs from the CPU's");
        }
        catch (Exception failure) when (failure is DeviceException or QttInputException)
        {
            return new DeviceCheck(name, double.NaN, double.NaN, 0, failure.Message);
        }
    }

    private static DeviceMatrix Sample(Workspace workspace, int rows, int columns, int seed) => workspace.Upload(Noise.Value.AsSpan(1009 * seed), rows, columns);

    private static double[] Products(Workspace workspace, int size, int copies)
    {
        DeviceMatrix a = Sample(workspace, size, size, 1), b = Sample(workspace, copies * size, size, 2), c = workspace.Allocate(copies * size, size);
        workspace.Batch(copies, 0, copy => workspace.Multiply(a.Transposed, b.RowRange(copy * size, size), c.RowRange(copy * size, size)));
        return workspace.Download(c);
    }

    /// <summary>The product of the factors, and for an SVD also Σ², neither of which depends on signs or pivots.</summary>
    private static double[] Factorizations(Workspace workspace, Factorization kind, int size, int copies)
    {
        DeviceMatrix[] inputs = [.. Enumerable.Range(0, copies).Select(copy => Sample(workspace, 2 * size, size, copy))];
        DeviceMatrix results = workspace.Allocate(3 * copies * size, size);
        workspace.Batch(copies, 0, copy =>
        {
            (DeviceMatrix basis, DeviceMatrix weights, _) = workspace.QueueSplit(kind, inputs[copy], Cut.None);
            workspace.Multiply(basis.Transposed, weights, results.RowRange(3 * copy * size, 2 * size));
            DeviceMatrix rows = kind == Factorization.Svd ? weights : basis;
            workspace.Multiply(rows, rows.Transposed, results.RowRange(((3 * copy) + 2) * size, size));
        });
        return workspace.Download(results);
    }

    private static double[] Skeleton(Workspace workspace, int size)
    {
        DeviceMatrix result = workspace.Zeros(size + 1, size);
        int rank = workspace.Await(workspace.Skeleton(Sample(workspace, size, size, 3), result.RowRange(1, size), result.RowRange(0, 1), new Cut(0, 0, size / 2))).Rank;
        return workspace.Download(result.RowRange(0, rank + 1));
    }

    private static double[] Interpolation(Workspace workspace, int rows, int degree) => [.. Enumerable.Range(0, 2).SelectMany(local =>
    {
        WindowNodes from = new(degree, local == 1), onto = new(degree / 2, false);
        DeviceMatrix target = workspace.Allocate(2 * rows, onto.Nodes.Length);
        from.Interpolate(workspace, Sample(workspace, rows, from.Nodes.Length, 4), target, onto, [-0.5, 0.5], 0.5, 1);
        return workspace.Download(target);
    })];

    private static double[] Gathered(Workspace workspace, int rank, int points)
    {
        DeviceMatrix target = workspace.Allocate(points, rank), digits = workspace.Upload([.. Enumerable.Range(0, points).Select(point => point % 3.0)], points, 1);
        workspace.Gather(Sample(workspace, points, rank, 5), Sample(workspace, 3 * rank, rank, 6).RowRange(0, rank), rank * rank, digits, target, 2);
        return workspace.Download(target);
    }
}
