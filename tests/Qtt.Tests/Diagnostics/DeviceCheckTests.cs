using Qtt.Devices;

namespace Qtt.Tests.Diagnostics;

public class DeviceCheckTests
{
    [Theory]
    [InlineData(0, null)]
    [InlineData(1e-8, "the answer differs from the CPU's")]
    public void EveryKernelMeasuresADevicesError(double error, string problem)
    {
        foreach (DeviceCheck check in CheckKernels(() => new SkewedWorkspace(1 + error)))
        {
            Assert.Equal(error, check.Difference, 1e-12);
            Assert.Equal(problem, check.Problem);
        }
    }

    [Fact]
    public void AnAnswerOfNaNNeverPasses() =>
        Assert.All(CheckKernels(() => new SkewedWorkspace(double.NaN)), check => Assert.NotNull(check.Problem));

    [Fact]
    public void ADevicesFailureIsReportedAndNotThrown()
    {
        DeviceCheck[] checks = CheckKernels(() => throw new DeviceException("the card was lost"));
        Assert.All(checks, check => Assert.Equal("the card was lost", check.Problem));
    }

    [Fact]
    public void TheChecksCanBeCancelled()
    {
        IEnumerable<DeviceCheck> checks = DeviceCheck.RunAll(Device.Cpu, new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => checks.First());
    }

    private static DeviceCheck[] CheckKernels(Func<Workspace> open)
    {
        using FakeDevice device = new(open);
        DeviceCheck[] checks = [.. DeviceCheck.Kernels(device, small: 4, large: 7, copies: 2, warm: false)];
        Assert.NotEmpty(checks);
        return checks;
    }

    private sealed class FakeDevice(Func<Workspace> open) : Device
    {
        public override string Name => "fake";

        public override string Description => "a stand-in for a card";

        internal override Workspace Open(WorkspaceLimits limits) => open();
    }
}
