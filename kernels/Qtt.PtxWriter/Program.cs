// Writes each kernel's PTX into a folder, from which Qtt.Gpu embeds it.
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;

const int SharedBytesOnCuda = 48 << 10;

// A driver compiles PTX for any later card, and gains nothing from a later target: the kernels use no newer feature.
using Context context = KernelCompiler.CreateContext(_ => { });
using PTXBackend backend = new(context, CudaArchitecture.SM_35, CudaInstructionSet.ISA_60, null!);
string folder = Directory.CreateDirectory(args[0]).FullName;
foreach (KernelKind kind in Enum.GetValues<KernelKind>())
{
    var kernel = (PTXCompiledKernel)KernelCompiler.Compile(backend, kind, GroupSize.Largest(kind), SharedBytesOnCuda);
    File.WriteAllText(Path.Join(folder, $"{kind}.ptx"), Renumbered(kernel.PTXAssembly));
}

// ILGPU numbers labels and parameters by all that it has compiled before, and a driver's cache goes by the text.
static string Renumbered(string ptx)
{
    Dictionary<string, int> numbers = [];
    string NumberOf(Match name)
    {
        numbers.TryAdd(name.Value, numbers.Count);
        return $"{name.Groups[1]}{numbers[name.Value]}";
    }

    return Regex.Replace(ptx, @"\b(L_|_[a-zA-Z]+_)\d+\b", NumberOf);
}
