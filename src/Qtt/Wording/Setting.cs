namespace Qtt;

/// <summary>
/// The one table of options. The command has each as a flag and Python as a keyword, and a message that names one
/// holds its row, so that each front can spell it in its own way.
/// </summary>
/// <param name="Name">In lower case, with hyphens.</param>
/// <param name="Form">What its value looks like as text; empty for a switch.</param>
/// <param name="InCSharp">The property, parameter or method that stands for it.</param>
internal sealed record Setting(string Name, string Form, string InCSharp = "") : Remedy
{
    // A grid.
    public static readonly Setting Dims = new("dims", "M", "Dimensions");
    public static readonly Setting Domain = new("domain", "A:B", "domain");
    public static readonly Setting Bits = new("bits", "N", "Digits");
    public static readonly Setting Base = new("base", "L", "Base");
    public static readonly Setting Order = new("order", "ORDER", "Order");

    // A file.
    public static readonly Setting Group = new("group", "NAME", "Group");
    public static readonly Setting LowDigitFirst = new("low-digit-first", "", "LowDigitFirst");
    public static readonly Setting Pad = new("pad", "edge|zero", "Pad");

    // A function.
    public static readonly Setting Param = new("param", "NAME=VALUE", "Parameters");
    public static readonly Setting Input = new("input", "NAME=FILE", "inputs");
    public static readonly Setting Range = new("range", "A:B", "Range");
    public static readonly Setting Pivot = new("pivot", "X1,X2,...", "Pivots");
    public static readonly Setting MaxEvaluations = new("max-evaluations", "N", "MaxEvaluations");
    public static readonly Setting Noise = new("noise", "E", "Noise");
    public static readonly Setting Log = new("log", "", "Logarithmic");
    public static readonly Setting Mean = new("mean", "M1,M2,...", "mean");
    public static readonly Setting Sigmas = new("sigmas", "K", "deviations");

    // How to build, or to round.
    public static readonly Setting Method = new("method", "NAME", "Method");
    public static readonly Setting Basis = new("basis", "NAME", "Basis");
    public static readonly Setting Coefficients = new("coefficients", "RULE", "Coefficients");
    public static readonly Setting Multiscale = new("multiscale", "VARIANT", "Multiscale");
    public static readonly Setting Rounding = new("rounding", "NAME", "Rounding");
    public static readonly Setting Tol = new("tol", "E", "Tolerance");
    public static readonly Setting Norm = new("norm", "NAME", "Norm");
    public static readonly Setting Degree = new("degree", "D", "Degree");
    public static readonly Setting MaxDegree = new("max-degree", "D", "MaxDegree");
    public static readonly Setting MaxRank = new("max-rank", "R", "MaxRank");
    public static readonly Setting MaxMemory = new("max-memory", "SIZE", "MaxMemory");
    public static readonly Setting TimeLimit = new("time-limit", "T", "TimeLimit");
    public static readonly Setting Device = new("device", "NAME", "Device");
    public static readonly Setting Threads = new("threads", "N", "Threads");
    public static readonly Setting Seed = new("seed", "S", "Seed");
    public static readonly Setting Reorder = new("reorder", "ORDER", "Reorder");

    // Calculus and transforms.
    public static readonly Setting Rule = new("rule", "high-order|sum", "rule");
    public static readonly Setting Keep = new("keep", "I,J,...", "keep");
    public static readonly Setting Fix = new("fix", "I=VALUE", "coordinates");
    public static readonly Setting Variable = new("variable", "I,J,...", "Axes");
    public static readonly Setting Second = new("second", "", "order");
    public static readonly Setting Count = new("count", "N", "Take");
    public static readonly Setting Squared = new("squared", "", "squared");
    public static readonly Setting Inverse = new("inverse", "", "InverseFourier");
    public static readonly Setting Convention = new("convention", "NAME", "Convention");
    public static readonly Setting Periodic = new("periodic", "", "Boundary");
    public static readonly Setting Over = new("over", "A:B", "over");
    public static readonly Setting Distance = new("distance", "D", "distance");
    public static readonly Setting Side = new("side", "left|right", "side");
    public static readonly Setting Normalized = new("normalized", "", "Normalize");

    // Operators.
    public static readonly Setting Boundary = new("boundary", "zero|periodic|neumann", "Boundaries");
    public static readonly Setting BoundaryValues = new("boundary-values", "FORMULA", "boundaryValues");
    public static readonly Setting Time = new("time", "T1,T2,...", "time");
    public static readonly Setting Broadening = new("broadening", "ETA", "broadening");
    public static readonly Setting Energies = new("energies", "A:B", "energies");
    public static readonly Setting EnergyBits = new("energy-bits", "N", "Digits");

    /// <summary>The value is a member of an enumeration, true, or a number that is written as it is.</summary>
    public Remedy At(object value) => new Assignment(this, value);
}
