namespace Qtt;

/// <summary>A method cannot build this function, although another might.</summary>
internal sealed class MethodRefusedException(FormattableString message) : QttInputException(message);
