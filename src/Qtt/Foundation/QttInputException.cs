namespace Qtt;

/// <summary>
/// Input that cannot give a right answer: a bad grid, option or formula, or a function that is not finite.
/// </summary>
public class QttInputException : ArgumentException
{
    internal QttInputException(FormattableString message)
        : base(new Phrase(message).ToString()) => new Phrase(message).KeptIn(this);
}
