using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using Qtt.Cli;
using Qtt.Gpu;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Python;

/// <summary>Stands in for a command's files and terminal, and gathers what it makes and says.</summary>
internal sealed class Session : Resources, IProgress<BuildProgress>
{
    /// <summary>What messages call a train that has no other name.</summary>
    public const string OwnName = "the train";

    // A device compiles its kernels once, so it stays open.
    private static readonly ConcurrentDictionary<string, Device> Devices = [];

    private readonly StringBuilder output = new();
    private readonly StringBuilder warnings = new();

    public Session(Request request, Func<Message, double[]> ask, CancellationToken cancellation)
    {
        Request = request;
        Ask = ask;
        Terminal = new Terminal(
            new StringWriter(output),
            new StringWriter(warnings),
            () => Stream.Null,
            false,
            cancellation
        )
        {
            Resources = this,
            IsQuiet = true,
        };
    }

    public Request Request { get; }

    public Terminal Terminal { get; }

    /// <summary>Waits for Python's answer.</summary>
    public Func<Message, double[]> Ask { get; }

    public StoredTrain Own => Request.Trains[OwnName];

    public StoredTrain? Result { get; set; }

    public double[] Numbers { get; set; } = [];

    public override IProgress<BuildProgress>? Progress => Request.WantsProgress ? this : null;

    public override StoredTrain Read(string path, ReadOptions options)
    {
        StoredTrain stored = Request.Trains[path];
        return options.NamesAGrid
            ? throw new UsageException("the grid is that of the trains given; leave its options out")
            : stored;
    }

    public override void RequireWritable(string path) { }

    public override void Write(string path, AnyTrain train, Dictionary<string, string> notes) =>
        Result = new StoredTrain(OwnName, train, null)
        {
            Notes = notes,
            Report = notes.TryGetValue(Contents.Report, out string? report) ? ReportJson.Read(report) : null,
        };

    /// <summary>The request's numbers, which Python has found to be square.</summary>
    public override double[,] ReadMatrix(string path)
    {
        int size = (int)Math.Round(Math.Sqrt(Request.Numbers.Length));
        double[,] matrix = new double[size, size];
        Buffer.BlockCopy(Request.Numbers, 0, matrix, 0, Buffer.ByteLength(matrix));
        return matrix;
    }

    public override DeviceLease Open(string device) =>
        new(Devices.GetOrAdd(device, name => GpuDevices.Open(name)), IsOwned: false);

    public void Report(BuildProgress value)
    {
        void Members(Utf8JsonWriter json)
        {
            json.WriteString("stage", value.Stage);
            json.WriteNumber("step", value.Step);
            json.WriteNumber("steps", value.Steps);
            json.WriteNumber("maxRank", value.Ranks.DefaultIfEmpty(1).Max());
            json.WriteNumber("error", value.Error);
            json.WriteNumber("seconds", value.Elapsed.TotalSeconds);
        }

        Ask(new Message(MessageKind.Progress, Json.Object(Members)));
    }

    public Message Reply()
    {
        void Members(Utf8JsonWriter json)
        {
            json.WriteString("output", output.ToString());
            json.WriteString("warnings", warnings.ToString());
            json.WriteOptional("train", Result, Describe);
        }

        return new Message(MessageKind.Done, Json.Object(Members), Numbers);
    }

    private static void Describe(Utf8JsonWriter json, StoredTrain stored)
    {
        TensorTrain shape = stored.Entries.Shape;
        json.WriteOptional("grid", shape.Grid, GridJson.Write);
        json.WriteArray("ranks", shape.Ranks, json.WriteNumberValue);
        json.WriteArray("modes", shape.ModeSizes, json.WriteNumberValue);
        json.WriteBoolean("complex", stored.IsComplex);
        json.WriteString("report", stored.Notes.GetValueOrDefault(Contents.Report));
        json.WriteString("warning", stored.Warning);
    }
}
