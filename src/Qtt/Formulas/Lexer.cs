using System.Globalization;

namespace Qtt.Formulas;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, int Column)
{
    public bool Is(string symbol) => Kind == TokenKind.Symbol && Text == symbol;

    public override string ToString() => Kind == TokenKind.End ? "the end" : $"'{Text}'";
}

/// <summary>Splits a formula into tokens. Signs pasted from typeset text read as their plain forms.</summary>
internal static class Lexer
{
    private const int MaxLength = 1_000_000;

    public static List<Token> Split(string formula)
    {
        if (formula.Length > MaxLength)
        {
            throw new FormulaException($"a formula may have at most {MaxLength} characters", MaxLength);
        }

        string text = formula.Replace('−', '-').Replace('×', '*').Replace('·', '*');
        List<Token> tokens = [];
        for (int at = 0; at < text.Length; )
        {
            int start = at;
            char first = text[at++];
            if (char.IsAsciiDigit(first) || first == '.')
            {
                at = EndOfNumber(text, at);
                tokens.Add(new Token(TokenKind.Number, text[start..at], start + 1));
            }
            else if (StartsName(first))
            {
                at = Skip(text, at, ContinuesName);
                tokens.Add(new Token(TokenKind.Name, text[start..at], start + 1));
            }
            else if (text.AsSpan(start) is ['*', '*', ..])
            {
                at++;
                tokens.Add(new Token(TokenKind.Symbol, "^", start + 1));
            }
            else if ("+-*/^(),".Contains(first, StringComparison.Ordinal))
            {
                tokens.Add(new Token(TokenKind.Symbol, first.ToString(), start + 1));
            }
            else if (!char.IsWhiteSpace(first))
            {
                throw Unexpected(first, start + 1);
            }
        }

        tokens.Add(new Token(TokenKind.End, "", text.Length + 1));
        return tokens;
    }

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    public static double NumberOf(Token token)
    {
        if (!double.TryParse(token.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw new FormulaException($"{token} is not a number", token.Column);
        }

        if (!double.IsFinite(value))
        {
            throw new FormulaException($"{token} is too large for a double", token.Column);
        }

        return value;
    }

    private static FormulaException Unexpected(char character, int column)
    {
        bool unprintable = char.IsControl(character) || char.IsSurrogate(character);
        string shown = unprintable ? $"U+{(int)character:X4}" : $"'{character}'";
        string hint = character switch
        {
            '[' or '{' => "; group with ( ), and write a component as x1",
            '%' => "; write a remainder as mod(a, b)",
            _ => "",
        };
        return new FormulaException($"unexpected character {shown}{hint}", column);
    }

    private static bool StartsName(char character) => char.IsLetter(character) || character == '_';

    private static bool ContinuesName(char character) => StartsName(character) || char.IsAsciiDigit(character);

    private static int EndOfNumber(string text, int at)
    {
        at = Skip(text, at, character => char.IsAsciiDigit(character) || character == '.');
        bool exponentHasSign = text.AsSpan(at) is ['e' or 'E', '+' or '-', ..];
        int digits = at + (exponentHasSign ? 2 : 1);
        bool hasExponent = digits < text.Length && text[at] is 'e' or 'E' && char.IsAsciiDigit(text[digits]);
        return hasExponent ? Skip(text, digits, char.IsAsciiDigit) : at;
    }

    private static int Skip(string text, int at, Func<char, bool> belongs)
    {
        while (at < text.Length && belongs(text[at]))
        {
            at++;
        }

        return at;
    }
}
