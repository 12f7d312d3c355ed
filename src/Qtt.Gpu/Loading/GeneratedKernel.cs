using System.Diagnostics;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using Qtt.Kernels;
using Hardware = ILGPU.Runtime.Device;
using Launcher = System.Action<
    ILGPU.Runtime.AcceleratorStream,
    ILGPU.KernelConfig,
    ILGPU.ArrayView<double>,
    ILGPU.ArrayView<Qtt.Kernels.Instruction>,
    int,
    int
>;

namespace Qtt.Gpu;

/// <summary>
/// A kernel on OpenCL or the emulator. Its code depends on the device, so ILGPU makes it once in a process.
/// </summary>
internal sealed class GeneratedKernel : ILoadedKernel
{
    private static readonly Dictionary<(Hardware, KernelKind, int), (CompiledKernel, TimeSpan)> Generated = [];

    private readonly Kernel kernel;
    private readonly Launcher launch;

    // OpenCL keeps a kernel's arguments in the kernel object, so launches from several builds take turns.
    private readonly Lock turn = new();

    public GeneratedKernel(Accelerator accelerator, KernelKind kind, int threads, Func<string, string>? edit)
    {
        (CompiledKernel code, TimeSpan time) = GeneratedOnce(accelerator, kind, threads);
        TimeGenerating = time;
        if (code is CLCompiledKernel source)
        {
            code = OpenCLSupport.Repair(source, (CLDevice)accelerator.Device, threads, edit);
        }

        kernel = accelerator.LoadKernel(code);
        launch = kernel.CreateLauncherDelegate<Launcher>();
    }

    public TimeSpan TimeGenerating { get; }

    public void Launch(AcceleratorStream stream, int groups, int threads, in KernelArguments arguments)
    {
        lock (turn)
        {
            KernelConfig shape = new(groups, threads);
            launch(stream, shape, arguments.Heap, arguments.Program, arguments.Chains, arguments.FirstGroup);
        }
    }

    public void Dispose() => kernel.Dispose();

    private static (CompiledKernel, TimeSpan) GeneratedOnce(Accelerator accelerator, KernelKind kind, int threads)
    {
        (Hardware, KernelKind, int) key = (accelerator.Device, kind, threads);
        lock (Generated)
        {
            if (!Generated.TryGetValue(key, out (CompiledKernel, TimeSpan) generated))
            {
                long start = Stopwatch.GetTimestamp();
                int sharedBytes = accelerator.MaxSharedMemoryPerGroup;
                CompiledKernel code = KernelCompiler.Compile(accelerator.GetBackend(), kind, threads, sharedBytes);
                generated = (code, Stopwatch.GetElapsedTime(start));
                Generated[key] = generated;
            }

            return generated;
        }
    }
}
