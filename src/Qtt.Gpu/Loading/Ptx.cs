using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>The kernels as they go to NVIDIA's driver. The build of this project embeds them.</summary>
internal static class Ptx
{
    public static string Of(KernelKind kind)
    {
        using StreamReader reader = new(typeof(Ptx).Assembly.GetManifestResourceStream($"{kind}.ptx")!);
        return reader.ReadToEnd();
    }

    public static string EntryName(string ptx)
    {
        const string Directive = ".entry ";
        int start = ptx.IndexOf(Directive, StringComparison.Ordinal) + Directive.Length;
        return ptx[start..ptx.IndexOf('(', start)];
    }
}
