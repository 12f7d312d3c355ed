// Writes each kernel's PTX into a folder, from which Qtt.Gpu embeds it.
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;

const int SharedBytesOnCuda = 48 << 10;

// A driver compiles PTX for any later card, and gains nothing from a later target: the kernels use no newer feature.
using Context context = KernelCompiler.CreateContext(_ => { });
using PTXBackend backend = new(context, CudaArchitecture.SM_35, CudaInstructionSet.ISA_60, null!);
string folder = Directory.CreateDirectory(args[0]).FullName;

// A kernel's text depends on those compiled before it, so the order is fixed.
foreach (KernelKind kind in Enum.GetValues<KernelKind>())
{
    var kernel = (PTXCompiledKernel)KernelCompiler.Compile(backend, kind, GroupSize.Largest(kind), SharedBytesOnCuda);
    File.WriteAllText(Path.Join(folder, $"{kind}.ptx"), kernel.PTXAssembly);
}
