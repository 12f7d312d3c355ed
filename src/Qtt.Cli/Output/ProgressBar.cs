using Spectre.Console;

namespace Qtt.Cli.Output;

/// <summary>
/// A bar on standard error, if that is a terminal. It starts only once the work has proved slow, so a quick build never
/// loads it.
/// </summary>
internal sealed class ProgressBar : IProgress<BuildProgress>, IDisposable
{
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(0.1);

    private static readonly State Compiling = new("compiling the kernels for this device", 0, 0);

    private readonly Device? device;
    private readonly ManualResetEventSlim finished = new();
    private readonly Thread? painter;
    private volatile State state = new("working", 0, 0);

    /// <summary>While the device waits for a compiler, the bar says that instead.</summary>
    public ProgressBar(Terminal terminal, Device? device)
    {
        this.device = device;
        if (terminal.ShowsProgress)
        {
            painter = new Thread(() => PaintIfSlow(terminal.Errors)) { IsBackground = true };
            painter.Start();
        }
    }

    /// <summary>Null if nothing is shown, which spares the build its reports.</summary>
    public IProgress<BuildProgress>? Observer => painter is null ? null : this;

    public static string Describe(BuildProgress value)
    {
        string error = value.Error is double known ? FormattableString.Invariant($", error {known:0.0e+0}") : "";
        return $"{value.Stage}, rank {value.Ranks.DefaultIfEmpty(1).Max()}{error}";
    }

    public void Report(BuildProgress value) => Show(Describe(value), value.Step, value.Steps);

    public void Show(string text, int done, int total) => state = new State(text, done, total);

    public void Dispose()
    {
        finished.Set();
        painter?.Join();
        finished.Dispose();
    }

    private void PaintIfSlow(TextWriter errors)
    {
        if (!finished.Wait(Delay))
        {
            Paint(errors);
        }
    }

    private void Paint(TextWriter errors)
    {
        AnsiConsoleSettings settings = new()
        {
            Out = new AnsiConsoleOutput(errors),
            Interactive = InteractionSupport.Yes,
            Ansi = OperatingSystem.IsWindows() ? AnsiSupport.Detect : AnsiSupport.Yes,
        };
        Progress bar = AnsiConsole.Create(settings).Progress().AutoClear(true);
        bar.Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new ElapsedTimeColumn());
        bar.Start(RefreshUntilFinished);
    }

    private void RefreshUntilFinished(ProgressContext context)
    {
        ProgressTask task = context.AddTask(state.Text);
        do
        {
            State now = device?.IsCompiling == true ? Compiling : state;
            task.Description = Markup.Escape(now.Text);
            task.IsIndeterminate = now.Total == 0;
            task.Value = 99.9 * now.Done / Math.Max(1, Math.Max(now.Done, now.Total));
        } while (!finished.Wait(Refresh));
    }

    private sealed record State(string Text, int Done, int Total);
}
