namespace Qtt.Expectations;

/// <summary>A way to take the expectation of one part of a payoff, which was fitted to one density.</summary>
internal interface IPartRule
{
    Amount Value { get; }

    /// <summary>What the payoff's own approximation adds to the error.</summary>
    WideNumber Error { get; }

    /// <summary>Why that error would be large, and the cure.</summary>
    string Cause { get; }

    /// <summary>What the grid's spacing adds, beyond the density's own roughness.</summary>
    WideNumber FromGrid { get; }

    /// <summary>The value under a density that is nearly the same.</summary>
    Amount Under(Density other);
}
