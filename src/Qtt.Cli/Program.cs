using System.Runtime.InteropServices;
using System.Text;
using Qtt.Cli;

using CancellationTokenSource interruption = new();
using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
{
    // The first Ctrl-C asks the work to stop. If it is waiting on something that cannot, the process leaves anyway:
    // files are written atomically, so none is left damaged.
    signal.Cancel = true;
    interruption.Cancel();
    Task.Delay(TimeSpan.FromSeconds(0.7)).ContinueWith(_ => Environment.Exit((int)ExitStatus.Interrupted), TaskScheduler.Default);
});

// On a terminal, which under mpirun is also a pipe's far end, .NET would put TERM's keypad codes before our output.
bool showsProgress = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
Environment.SetEnvironmentVariable("TERM", null);
StreamWriter output = new(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
return Tool.Run(args, new Terminal(output, Console.Error, Console.OpenStandardInput, showsProgress, interruption.Token));
