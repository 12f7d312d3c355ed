namespace Qtt;

/// <summary>How the digits of several variables are laid along a train.</summary>
public enum SiteOrder
{
    /// <summary>Every digit of the first variable, then every digit of the second, and so on.</summary>
    Serial,

    /// <summary>
    /// Digit 1 of every variable, then digit 2, and so on. A variable that has run out of digits is skipped.
    /// </summary>
    Interleaved,
}
