using System.Diagnostics;

namespace Qtt.CardTrial;

/// <summary>Runs each stage within its limit, whatever became of the others, and keeps the report up to date.</summary>
internal static class Trial
{
    public static void Run(Stage[] stages, Report report, TextWriter console, CancellationToken interruption)
    {
        using StreamWriter log = new(report.PathOf("log.txt")) { AutoFlush = true };
        DirectoryInfo work = Directory.CreateTempSubdirectory("qtt-trial-");
        Array.ForEach(stages, stage => report.Note(stage, new Outcome(Status.Waiting, ""), 0));
        try
        {
            foreach (Stage stage in stages.TakeWhile(_ => !interruption.IsCancellationRequested))
            {
                report.Note(stage, new Outcome(Status.Running, ""), 0);
                Stopwatch clock = Stopwatch.StartNew();
                Shell shell = new(work.FullName, TextWriter.Synchronized(log), stage.LimitSeconds, interruption);
                Outcome outcome = OutcomeOf(stage, shell);
                double seconds = clock.Elapsed.TotalSeconds;
                report.Note(stage, outcome, seconds);
                console.WriteLine(
                    $"{stage.Name, -10} {Report.Word(outcome.Status), -11} {seconds, 5:0.0} s  {outcome.Summary}"
                );
            }
        }
        finally
        {
            work.Delete(recursive: true);
        }
    }

    private static Outcome OutcomeOf(Stage stage, Shell shell)
    {
        try
        {
            return stage.Run(shell);
        }
        catch (OperationCanceledException)
        {
            return new Outcome(Status.Interrupted, "");
        }
        catch (TimeoutException late)
        {
            return new Outcome(Status.TimedOut, late.Message);
        }
        catch (Exception failure)
        {
            // Even output that cannot be read must not cost the later stages their turn.
            return new Outcome(Status.Failed, failure.Message);
        }
    }
}
