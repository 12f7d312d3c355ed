namespace Qtt.Tests;

internal sealed class Recorder(Action<BuildProgress> onStep = null) : IProgress<BuildProgress>
{
    public List<BuildProgress> Steps { get; } = [];

    public void Report(BuildProgress value)
    {
        Steps.Add(value);
        onStep?.Invoke(value);
    }
}
