using System.CommandLine;
using System.Text.Json;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class DevicesCommand(Terminal terminal)
    : ToolCommand("devices", "List the devices that --device can name.", terminal)
{
    protected override ExitStatus Run(ParseResult parsed)
    {
        IReadOnlyList<DeviceInfo> devices = GpuDevices.List();
        Print(parsed, json => WriteJson(json, devices), () => Terminal.Table(devices.Select(Row)));
        return ExitStatus.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, IReadOnlyList<DeviceInfo> devices) =>
        json.WriteObjects("devices", devices, device =>
        {
            json.WriteString("name", device.Name);
            json.WriteString("description", device.Description);
            json.WriteNumber("memoryBytes", device.MemoryBytes);
            json.WriteBoolean("isGpu", device.IsGpu);
            json.WriteString("driver", device.Driver);
        });

    private static string[] Row(DeviceInfo device) =>
        [device.Name, device.IsGpu ? "GPU" : "CPU", ReportView.Size(device.MemoryBytes), device.Description];
}
