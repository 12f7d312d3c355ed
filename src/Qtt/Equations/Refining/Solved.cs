namespace Qtt;

/// <summary>An equation's result with its report, and for a state its level and the error of that.</summary>
internal sealed record Solved(BuildResult Result, double Level, double LevelError);
