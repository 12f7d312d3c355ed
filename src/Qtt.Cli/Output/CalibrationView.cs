using System.Text.Json;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>A card's calibration, and what <c>--device auto</c> makes of it.</summary>
internal sealed record CalibrationView(Calibration Calibration, string Path)
{
    /// <summary>Measures a card if it has not been. Null for any other device.</summary>
    public static CalibrationView? Of(Device device)
    {
        if (device is not IlgpuDevice card || !Backends.IsGpu(card.Accelerator.Device))
        {
            return null;
        }

        CalibrationCache cache = CalibrationCache.For(card.Accelerator.Device);
        return cache.ReadOrMeasure(() => card) is { } calibration ? new CalibrationView(calibration, cache.Path) : null;
    }

    public string[][] Rows()
    {
        string bond =
            $"{ReportView.Time(Calibration.CardBondSeconds)} against the CPU's {ReportView.Time(Calibration.CpuBondSeconds)}";
        string byRank = Calibration.LeastRank is int rank
            ? $"auto moves a build here from rank {rank}"
            : "auto moves no build here for its rank";
        return
        [
            ["  calibration", $"{Path}; delete it to measure again"],
            ["  start", ReportView.Time(Calibration.StartSeconds)],
            [$"  {Calibration.Wave} recursions", $"as fast as {Calibration.ThreadsMatched:0.#} CPU threads"],
            [$"  a bond of rank {Calibration.Rank}", $"{bond}; {byRank}"],
        ];
    }

    public void Write(Utf8JsonWriter json) => json.WriteObject("calibration", () =>
        {
            json.WriteString("file", Path);
            json.WriteNumber("startSeconds", Calibration.StartSeconds);
            json.WriteNumber("threadsMatched", Calibration.ThreadsMatched);
            json.WriteNumber("leastRank", (double?)Calibration.LeastRank);
        });
}
