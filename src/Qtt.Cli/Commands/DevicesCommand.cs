using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class DevicesCommand(Terminal terminal)
    : ToolCommand("devices", "List the devices that --device can name.", terminal)
{
    protected override ExitStatus Run(Given given)
    {
        IReadOnlyList<DeviceInfo> devices = GpuDevices.List();
        Print(given, () => new DevicesJson([.. devices.Select(JsonOf)]), () => Terminal.Table(devices.Select(Row)));
        return ExitStatus.Done;
    }

    private static DeviceJson JsonOf(DeviceInfo device) =>
        new(device.Name, device.Description, device.MemoryBytes, device.IsGpu, device.Driver);

    private static string[] Row(DeviceInfo device) =>
        [device.Name, device.IsGpu ? "GPU" : "CPU", ReportView.Size(device.MemoryBytes), device.Description];
}
