namespace Qtt;

/// <summary>A method cannot build this function, although another might.</summary>
/// <param name="cause">Why not.</param>
/// <param name="cure">What to try, for a caller who named the method.</param>
internal sealed class MethodRefusedException(FormattableString cause, FormattableString? cure = null)
    : QttInputException(cure is null ? cause : Joined(cause, cure))
{
    public string Cause { get; } = FormattableString.Invariant(cause);

    private static FormattableString Joined(FormattableString cause, FormattableString cure) =>
        $"{new Phrase(cause)}; try {new Phrase(cure)}";
}
