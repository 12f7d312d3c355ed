using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>
/// What can be said of an operator. One with derivatives has no matrix, and nulls for what needs one.
/// </summary>
internal sealed record OperatorJson(GridJson? Grid, bool Complex, bool Derivatives, string? Warning)
{
    public string Kind { get; } = "operator";

    public IReadOnlyList<int>? Ranks { get; init; }

    public bool? Hermitian { get; init; }

    /// <summary>The two ends of an interval that holds it, if it is Hermitian and they are known.</summary>
    public double[]? Spectrum { get; init; }

    /// <summary>Its real part, and its imaginary one if the operator is complex.</summary>
    public WideNumber[]? Trace { get; init; }

    public static OperatorJson Of(AnyOperator matrix)
    {
        OperatorJson json = new(
            GridJson.Of(matrix.Grid),
            matrix.IsComplex,
            matrix.HasDerivatives,
            matrix.Inherited.Warning
        );
        if (matrix.HasDerivatives)
        {
            return json;
        }

        Interval? range = matrix.IsHermitian ? matrix.Spectrum : null;
        return json with
        {
            Ranks = matrix.Entries.Ranks,
            Hermitian = matrix.IsHermitian,
            Spectrum = range is { } known ? [known.Low, known.High] : null,
            Trace = matrix.Trace().Parts,
        };
    }

    public string?[][] Rows(AnyOperator matrix) =>
        [
            ["grid", matrix.Grid.ToString()],
            ["operator", Derivatives ? "with derivatives, so it has no matrix" : ReportView.Shape(matrix.Entries)],
            ["Hermitian", Hermitian is bool isSo ? ReportView.YesOrNo(isSo) : null],
            ["spectrum", Spectrum is [var lower, var upper] ? $"within [{lower:G6}, {upper:G6}]" : null],
            ["trace", Trace is null ? null : string.Join(" + i*", Trace)],
        ];
}
