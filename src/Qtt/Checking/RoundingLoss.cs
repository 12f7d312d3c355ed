namespace Qtt.Checking;

/// <summary>A rounding's error, its largest over the largest value, and where on a grid that is, if known.</summary>
internal sealed record RoundingLoss(MeasuredError Error, double RelativeMax, IReadOnlyList<double>? WorstAt);
