namespace Qtt.Formulas;

/// <summary>Cuts a formula's tokens into stretches by their brackets, without reading what they mean.</summary>
internal static class Stretches
{
    /// <summary>An empty stretch is followed by a token, if only the end.</summary>
    public static Token First(ArraySegment<Token> tokens) => tokens.Array![tokens.Offset];

    public static void RequireClosedBrackets(Token[] tokens)
    {
        Stack<Token> open = [];
        foreach (Token token in tokens)
        {
            if (token.Is("("))
            {
                open.Push(token);
            }
            else if (token.Is(")") && !open.TryPop(out _))
            {
                throw new FormulaException($"unexpected {token}", token.Column);
            }
        }

        if (open.TryPeek(out Token last))
        {
            throw new FormulaException("this '(' is never closed", last.Column);
        }
    }

    /// <summary>The stretches between those of the signs that join two operands outside all brackets.</summary>
    public static List<(string Sign, ArraySegment<Token> Tokens)> Split(ArraySegment<Token> tokens, string signs)
    {
        List<(string, ArraySegment<Token>)> pieces = [];
        string sign = "";
        int start = 0;
        int depth = 0;
        foreach ((int place, Token token) in tokens.Index())
        {
            bool followsOperand =
                place > 0 && (tokens[place - 1].Kind != TokenKind.Symbol || tokens[place - 1].Is(")"));
            if (depth == 0 && followsOperand && token.Kind == TokenKind.Symbol && signs.Contains(token.Text[0]))
            {
                pieces.Add((sign, tokens[start..place]));
                sign = token.Text;
                start = place + 1;
            }

            depth += Opens(token);
        }

        return [.. pieces, (sign, tokens[start..])];
    }

    /// <summary>Whether they are one bracket and all that it holds.</summary>
    public static bool IsBracket(ArraySegment<Token> tokens)
    {
        int depth = 0;
        int length = 0;
        for (; length < tokens.Count && (length == 0 || depth > 0); length++)
        {
            depth += Opens(tokens[length]);
        }

        return length > 1 && length == tokens.Count;
    }

    private static int Opens(Token token) => (token.Is("(") ? 1 : 0) - (token.Is(")") ? 1 : 0);
}
