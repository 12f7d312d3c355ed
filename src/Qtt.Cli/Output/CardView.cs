using System.Text.Json;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>What a card runs on, its calibration, and what <c>--device auto</c> makes of that.</summary>
internal sealed record CardView(string? Driver, BlasChoice Blas, string CalibrationFile)
{
    /// <summary>Null for a card that failed a check.</summary>
    public Calibration? Calibration { get; init; }

    public string?[][] Rows()
    {
        string?[][] software =
        [
            ["  driver", Driver],
            ["  cuBLAS", Driver is null ? null : Blas.File ?? "none, so our own kernel does the large products"],
            .. Blas.Rejected.Select(reason => new[] { "  passed over", reason }),
        ];
        return Calibration is null ? software : [.. software, .. RowsOf(Calibration)];
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("cublas", Blas.File);
        json.WriteArray("cublasRejected", Blas.Rejected, json.WriteStringValue);
        if (Calibration is null)
        {
            return;
        }

        json.WriteObject("calibration", () =>
        {
            json.WriteString("file", CalibrationFile);
            json.WriteNumber("startSeconds", Calibration.StartSeconds);
            json.WriteNumber("threadsMatched", Calibration.ThreadsMatched);
            json.WriteNumber("leastRank", (double?)Calibration.LeastRank);
        });
    }

    private string[][] RowsOf(Calibration calibration)
    {
        string bond =
            $"{ReportView.Time(calibration.CardBondSeconds)} against the CPU's {ReportView.Time(calibration.CpuBondSeconds)}";
        string byRank = calibration.LeastRank is int rank
            ? $"auto moves a build here from rank {rank}"
            : "auto moves no build here for its rank";
        return
        [
            ["  calibration", $"{CalibrationFile}; delete it to measure again"],
            ["  start", ReportView.Time(calibration.StartSeconds)],
            [$"  {calibration.Wave} recursions", $"as fast as {calibration.ThreadsMatched:0.#} CPU threads"],
            [$"  a bond of rank {calibration.Rank}", $"{bond}; {byRank}"],
        ];
    }
}
