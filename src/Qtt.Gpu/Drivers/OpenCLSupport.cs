using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime.OpenCL;

namespace Qtt.Gpu;

/// <summary>
/// Everything that ILGPU 1.5.3 needs to run correctly on OpenCL. It reaches into that version's internals.
/// </summary>
internal static partial class OpenCLSupport
{
    internal const string GenericAsGlobal = "#define __generic __global\n";

    // The older name, which every version of OpenCL C has.
    internal const string FullBarrier = "barrier(CLK_GLOBAL_MEM_FENCE | CLK_LOCAL_MEM_FENCE)";

    // PoCL prints the number of warnings on generated code to the program's standard error.
    private const string NoWarnings = "#pragma clang diagnostic ignored \"-Weverything\"\n";

    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly HashSet<nint> WithoutGenericSpace = [];

    // ILGPU imports "OpenCL", but Linux runtimes ship only the versioned name.
    static OpenCLSupport()
    {
        AssemblyLoadContext loader = AssemblyLoadContext.GetLoadContext(typeof(CLDevice).Assembly)
            ?? AssemblyLoadContext.Default;
        loader.ResolvingUnmanagedDll += (_, name) =>
            name == "OpenCL" && NativeLibrary.TryLoad("libOpenCL.so.1", out nint library) ? library : 0;
    }

    /// <summary>Also admits devices without a generic address space, such as PoCL's.</summary>
    public static void Enable(Context.Builder builder) => builder.OpenCL(IsAdmitted);

    /// <summary>A group of one thread needs no barriers.</summary>
    public static CLCompiledKernel Repair(
        CLCompiledKernel kernel,
        CLDevice device,
        int threads,
        Func<string, string>? edit
    )
    {
        bool lacksGenericSpace;
        lock (WithoutGenericSpace)
        {
            lacksGenericSpace = WithoutGenericSpace.Contains(device.DeviceId);
        }

        string source = Rewrite(kernel.Source, lacksGenericSpace);
        if (Property(typeof(CompiledKernel), "EntryPoint").GetValue(kernel) is not SeparateViewEntryPoint entryPoint)
        {
            throw Changed("entry point");
        }

        source = threads == 1 ? source.Replace(FullBarrier, "", StringComparison.Ordinal) : source;
        source = edit?.Invoke(source) ?? source;
        return new CLCompiledKernel(kernel.Context, entryPoint, kernel.Info, NoWarnings + source, kernel.CVersion);
    }

    /// <summary>
    /// ILGPU's barrier fences global memory alone, which is a race wherever a kernel uses shared memory.
    /// </summary>
    internal static string Rewrite(string source, bool lacksGenericSpace)
    {
        if (!GlobalBarrier().IsMatch(source))
        {
            throw Changed("barrier");
        }

        string fenced = GlobalBarrier().Replace(source, FullBarrier);
        return lacksGenericSpace ? GenericAsGlobal + fenced : fenced;
    }

    private static bool IsAdmitted(CLDevice device)
    {
        if (!device.Capabilities.GenericAddressSpace)
        {
            lock (WithoutGenericSpace)
            {
                WithoutGenericSpace.Add(device.DeviceId);
            }

            PropertyInfo flag = Property(typeof(CLCapabilityContext), nameof(CLCapabilityContext.GenericAddressSpace));
            flag.SetValue(device.Capabilities, true);
        }

        return device.Capabilities.Float64;
    }

    private static PropertyInfo Property(Type type, string name) =>
        type.GetProperty(name, AnyInstance | BindingFlags.DeclaredOnly) ?? throw Changed(name);

    private static DeviceException Changed(string what) =>
        new($"this ILGPU is not version 1.5.3: its OpenCL {what} has changed");

    [GeneratedRegex(@"work_group_barrier\s*\(\s*CLK_GLOBAL_MEM_FENCE\s*\)")]
    private static partial Regex GlobalBarrier();
}
