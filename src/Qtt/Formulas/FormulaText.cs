using System.Globalization;
using System.Numerics;

namespace Qtt.Formulas;

/// <summary>
/// Writes the formula of a result from those of its operands. Null stands for a function with no formula, and is also
/// what one becomes that grows too long, so that a history has a bounded size.
/// </summary>
internal static class FormulaText
{
    private const int Longest = 1 << 14;

    // Stands for the old x, which the new variables may be called too. No formula has this sign.
    private const string Vector = "@";

    private static readonly string[] Reductions = ["sum", "prod", "min", "max"];

    public static string? Number(double value) =>
        value == 0 || double.IsNormal(value) ? value.ToString("R", CultureInfo.InvariantCulture) : null;

    public static string? Number(WideNumber value) =>
        value.Sign != 0 && value.ToDouble() == 0 ? null : Number(value.ToDouble());

    public static string? Number(Complex value)
    {
        string? imaginary = Number(value.Imaginary) is { } part ? $"{part}*i" : null;
        return value.Real == 0 ? imaginary : Sum(Number(value.Real), imaginary);
    }

    public static string Variable(int axis, int dimensions) => dimensions == 1 ? "x" : $"x{axis + 1}";

    public static string? Sum(string? a, string? b)
    {
        string plus = b is ['-', ..] ? "" : "+";
        return a is null || b is null ? null : Kept(a + plus + b);
    }

    public static string? Product(string? a, string? b) =>
        (a, b) switch
        {
            (null, _) or (_, null) => null,
            ("1", _) => b,
            (_, "1") => a,
            ("-1", _) => Kept($"-{Factor(b)}"),
            _ => Kept($"{Factor(a)}*{Factor(b)}"),
        };

    public static string? Call(string function, string? argument) =>
        argument is null ? null : Kept($"{function}({argument})");

    /// <summary>
    /// With numbers in place of parameters, and formulas in place of inputs. Null if an input that it names has none,
    /// or is not given.
    /// </summary>
    public static string? Closed(
        string? formula,
        IReadOnlyDictionary<string, double> parameters,
        IReadOnlyDictionary<string, string?>? inputs = null,
        IReadOnlyDictionary<string, Complex>? complexParameters = null
    )
    {
        if (WordsOf(formula) is not { } words)
        {
            return null;
        }

        string? Meaning(string word, int place)
        {
            if (parameters.TryGetValue(word, out double value))
            {
                return Bracketed(Number(value));
            }

            if (complexParameters is not null && complexParameters.TryGetValue(word, out Complex complex))
            {
                return Bracketed(Number(complex));
            }

            if (inputs is not null && inputs.TryGetValue(word, out string? meaning))
            {
                return Bracketed(meaning);
            }

            bool isVariable = word == "x" || Names.ComponentOf(word) is not null;
            bool isFunction = words.ElementAtOrDefault(place + 1) == "(";
            return !Lexer.IsName(word) || isVariable || isFunction || word is "pi" or "e" or "i" ? word : null;
        }

        return Joined([.. words.Select(Meaning)]);
    }

    /// <summary>With a number or another variable in place of each, whose formulas are given by axis.</summary>
    public static string? WithVariables(string? formula, IReadOnlyList<string?> variables)
    {
        if (WordsOf(formula) is not { } words)
        {
            return null;
        }

        // The words so far within each open bracket. A vector is written out when its reduction closes.
        Stack<List<string?>> open = new([
            [],
        ]);
        foreach (string word in words.Select(word => word == "x" ? Vector : word))
        {
            if (word == "(")
            {
                open.Push([]);
            }
            else if (word == ")" && open.Count > 1)
            {
                List<string?> inside = open.Pop();
                string? caller = open.Peek().LastOrDefault();
                bool reduces = Reductions.Contains(caller) && inside.Contains(Vector) && !HasSeveralArguments(inside);
                open.Peek().AddRange(["(", .. reduces ? [WrittenOut(caller!, inside, variables)] : inside, ")"]);
            }
            else
            {
                open.Peek()
                    .Add(Names.ComponentOf(word) is int own ? Bracketed(variables.ElementAtOrDefault(own - 1)) : word);
            }
        }

        return Component(open.Pop(), variables[0]);
    }

    private static string? WrittenOut(string reduction, List<string?> vector, IReadOnlyList<string?> variables)
    {
        string?[] components = [.. variables.Select(variable => Component(vector, variable))];
        return reduction switch
        {
            "sum" => components.Aggregate(Sum),
            "prod" => components.Aggregate(Product),
            _ => Joined([.. components.SelectMany(component => new[] { ",", component }).Skip(1)]),
        };
    }

    private static string? Component(List<string?> vector, string? variable) =>
        Joined([.. vector.Select(word => word == Vector ? Bracketed(variable) : word)]);

    private static bool HasSeveralArguments(List<string?> words) => HasOutsideBrackets(string.Concat(words), ",");

    private static string Factor(string formula) => HasOutsideBrackets(formula, "+-") ? $"({formula})" : formula;

    private static bool HasOutsideBrackets(string formula, string signs)
    {
        int depth = 0;
        foreach (char sign in formula)
        {
            depth += (sign == '(' ? 1 : 0) - (sign == ')' ? 1 : 0);
            if (depth == 0 && signs.Contains(sign, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    private static string? Bracketed(string? formula) =>
        formula is not null && HasOutsideBrackets(formula, "+-*/^") ? $"({formula})" : formula;

    /// <summary>Null for text that is no formula, as a caller's own report may hold.</summary>
    private static string[]? WordsOf(string? formula)
    {
        try
        {
            return formula is { Length: <= Longest }
                ? [.. Lexer.Split(formula).SkipLast(1).Select(token => token.Text)]
                : null;
        }
        catch (FormulaException)
        {
            return null;
        }
    }

    private static string? Joined(string?[] words) =>
        words.Sum(word => (long?)word?.Length ?? int.MaxValue) <= Longest ? string.Concat(words) : null;

    private static string? Kept(string formula) => formula.Length <= Longest ? formula : null;
}
