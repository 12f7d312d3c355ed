using System.Runtime.InteropServices;
using System.Text;
using Qtt.Cli;
using Qtt.Gpu;

using CancellationTokenSource interruption = new();
using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);

// On a terminal, which under mpirun is also a pipe's far end, .NET would put TERM's keypad codes before our output.
bool showsProgress = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
Environment.SetEnvironmentVariable("TERM", null);
StreamWriter output = new(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
Terminal terminal = new(output, Console.Error, Console.OpenStandardInput, showsProgress, interruption.Token);
int status = Tool.Run(args, terminal);
if (OwnThread.AnyIsRunning && showsProgress)
{
    terminal.Say("the card was not ready in time for this work; run qtt doctor once to prepare it");
}

return Leaving.With(status);

// The first Ctrl-C asks the work to stop. If it is waiting on something that cannot, the process leaves anyway:
// files are written atomically, so none is left damaged.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
    Task grace = Task.Delay(TimeSpan.FromSeconds(0.7));
    grace.ContinueWith(_ => Environment.Exit(Leaving.With((int)ExitStatus.Interrupted)), TaskScheduler.Default);
}
