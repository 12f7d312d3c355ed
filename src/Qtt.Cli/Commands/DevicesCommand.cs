using System.CommandLine;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class DevicesCommand(Terminal terminal) : ToolCommand("devices", "List the devices that --device can name.", terminal)
{
    protected override ExitStatus Run(ParseResult parsed)
    {
        IReadOnlyList<DeviceInfo> devices = GpuDevices.List();
        Print(
            parsed,
            json => json.WriteObjects("devices", devices, device =>
            {
                json.WriteString("name", device.Name);
                json.WriteString("description", device.Description);
                json.WriteNumber("memoryBytes", device.MemoryBytes);
                json.WriteBoolean("isGpu", device.IsGpu);
            }),
            () => Terminal.Table(devices.Select(device => new[] { device.Name, device.IsGpu ? "GPU" : "CPU", ReportView.Size(device.MemoryBytes), device.Description })));
        return ExitStatus.Done;
    }
}
