namespace Qtt;

/// <summary>What a message tells its reader to use or to do, which each front has its own words for.</summary>
internal abstract record Remedy
{
    /// <summary>A setting, with the value to give it.</summary>
    public sealed record Assignment(Setting Setting, object Value) : Remedy;

    /// <summary>Letting the engine choose the order of the digits.</summary>
    public sealed record BestOrder : Remedy;

    /// <summary>Expanding in Chebyshev polynomials.</summary>
    public sealed record UsualBasis : Remedy;

    /// <summary>Moving a train's digits to another order.</summary>
    public sealed record Reordering : Remedy;

    /// <summary>Making a train of dense values, or dense values of a train.</summary>
    public sealed record Conversion : Remedy;

    /// <summary>Giving a grid to a train that has none.</summary>
    public sealed record GivingGrid : Remedy;

    /// <summary>Taking a real train from a complex one, which may be a file.</summary>
    public sealed record RealValues(string Path = "FILE") : Remedy;
}
