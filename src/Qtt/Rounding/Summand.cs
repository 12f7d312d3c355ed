namespace Qtt.Rounding;

/// <summary>Coefficient × Train on the host, and entrywise times Factor if there is one.</summary>
internal sealed record Summand(double Coefficient, TensorTrain Train, TensorTrain? Factor);
