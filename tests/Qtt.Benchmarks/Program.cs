using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;
using Qtt.Benchmarks;

if (args is ["scaling"])
{
    Scaling.Print();
    return;
}

if (args is ["fourier"])
{
    Transforms.Print();
    return;
}

if (args is ["growth", .. string[] operations])
{
    GrowthTable.Print(operations);
    return;
}

if (args is ["routes", .. string[] names])
{
    RouteRace.Print(names);
    return;
}

// In one process, so that each pair is measured under the same conditions.
Job job = Job
    .Default.WithToolchain(InProcessNoEmitToolchain.Instance)
    .WithWarmupCount(6)
    .WithIterationCount(5)
    .WithIterationTime(TimeInterval.FromMilliseconds(100))
    .WithUnrollFactor(1);
BenchmarkRunner.Run<Kernels>(DefaultConfig.Instance.AddJob(job), args);
