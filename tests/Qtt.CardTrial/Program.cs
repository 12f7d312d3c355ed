using System.Runtime.InteropServices;
using Qtt.CardTrial;

string[] folders = [.. args.Where(word => word != "--quick")];
if (folders is not [string folder] || folder.StartsWith('-'))
{
    Console.Error.WriteLine(
        """
        usage: trial FOLDER [--quick]
        Checks and times a CUDA card in under eight minutes, and writes report.md, report.json and log.txt into FOLDER.
        --quick takes fewer tests and smaller jobs, and gives them the time that a simulated card needs.
        """
    );
    return 2;
}

// A stage's program must not outlive the trial, which alone holds it to its limit.
using CancellationTokenSource interruption = new();
using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using PosixSignalRegistration onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
using PosixSignalRegistration onHangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt);
try
{
    bool isQuick = args.Contains("--quick");
    Report report = new(Directory.CreateDirectory(folder).FullName, isQuick);
    Trial.Run(Plan.Stages(isQuick), report, Console.Out, interruption.Token);
    Console.WriteLine($"{report.Verdict} See {report.PathOf("report.md")}");
    return report.IsOk ? 0 : 1;
}
catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
{
    Console.Error.WriteLine($"trial: cannot write into '{folder}' and {Path.GetTempPath()}: {failure.Message}");
    return 2;
}

void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
}
