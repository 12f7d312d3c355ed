namespace Qtt;

/// <summary>A formula that cannot be read.</summary>
public sealed class FormulaException : QttInputException
{
    internal FormulaException(string problem, int column)
        : this(Phrase.Plain(problem), column) { }

    internal FormulaException(Phrase problem, int column)
        : base($"formula, column {column}: {problem}") => Column = column;

    /// <summary>Where the problem starts, counted from 1.</summary>
    public int Column { get; }
}
