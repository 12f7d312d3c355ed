using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>How a program ended, and what it printed.</summary>
internal sealed record Finished(int Status, string Output, string Errors, double Seconds)
{
    public string Complaint => $"exit status {Status}: {Errors.Trim().Split('\n')[^1]}";

    public Finished Succeeded() => Status == 0 ? this : throw new StageFailedException(Complaint);

    /// <summary>Also that of a program which printed its findings and then failed.</summary>
    public JsonNode Json() =>
        Output.StartsWith('{') ? JsonNode.Parse(Output)! : throw new StageFailedException(Complaint);
}

/// <summary>Runs a stage's programs in a working folder, logs them, and kills the one that passes its limit.</summary>
internal sealed class Shell(string folder, TextWriter log, double limitSeconds, CancellationToken interruption)
{
    // A process that is stuck in a driver may not die at once.
    private static readonly TimeSpan TimeToDie = TimeSpan.FromSeconds(1);

    private readonly Stopwatch clock = Stopwatch.StartNew();

    /// <summary>
    /// The folder of the driver's compiled kernels and of our calibration, so that none is an old one.
    /// </summary>
    public string Caches { get; set; } = "caches";

    public static string Beside(string file) => Path.Join(AppContext.BaseDirectory, file);

    public string PathOf(string file) => Path.Join(folder, file);

    public Finished Qtt(params string[] arguments) => Dotnet("qtt.dll", arguments);

    /// <summary>On the runtime that runs this program.</summary>
    public Finished Dotnet(string assembly, params string[] arguments) =>
        Run(Environment.ProcessPath!, [Beside(assembly), .. arguments]);

    public Finished Run(string program, params string[] arguments)
    {
        string command = string.Join(' ', [program, .. arguments]);
        log.WriteLine($"$ {command}");
        ProcessStartInfo start = new(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["XDG_CACHE_HOME"] = PathOf(Caches);
        start.Environment["CUDA_CACHE_PATH"] = PathOf($"{Caches}/driver");
        start.Environment["CUPY_CACHE_DIR"] = PathOf($"{Caches}/cupy");
        start.Environment["CUDA_CACHE_DISABLE"] = "0";

        // Under a launcher, a sweep would build only this process's share.
        Array.ForEach(["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"], name => start.Environment.Remove(name));

        Stopwatch own = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> output = Logged(process.StandardOutput);
        Task<string> errors = Logged(process.StandardError);
        Task ended = Task.WhenAll(process.WaitForExitAsync(), output, errors);
        TimeSpan left = TimeSpan.FromSeconds(Math.Max(0, limitSeconds - clock.Elapsed.TotalSeconds));
        bool isInTime = Task.WaitAny(ended, Task.Delay(left, interruption)) == 0;
        if (!isInTime || interruption.IsCancellationRequested)
        {
            process.Kill(entireProcessTree: true);
            Task.WaitAny([ended], TimeToDie);
            interruption.ThrowIfCancellationRequested();
            throw new TimeoutException($"stopped after {limitSeconds} s; log.txt has its output so far");
        }

        return new Finished(process.ExitCode, output.Result, errors.Result, own.Elapsed.TotalSeconds);
    }

    private async Task<string> Logged(StreamReader stream)
    {
        StringBuilder text = new();
        for (string? line = await stream.ReadLineAsync(); line is not null; line = await stream.ReadLineAsync())
        {
            log.WriteLine(line);
            text.Append(line).Append('\n');
        }

        return text.ToString();
    }
}
