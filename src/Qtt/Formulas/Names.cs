using System.Globalization;

namespace Qtt.Formulas;

/// <summary>The names that a formula may use.</summary>
internal sealed class Names
{
    private static readonly string[] Functions = [.. MathFunction.All.Select(function => function.Name), "sum", "prod", "min", "max"];

    // What other languages call our functions, where spelling alone would not find them.
    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["ln"] = "log",
        ["arcsin"] = "asin",
        ["arccos"] = "acos",
        ["arctan"] = "atan",
        ["heaviside"] = "step",
        ["sgn"] = "sign",
        ["product"] = "prod",
        ["π"] = "pi",
    };

    private readonly Graph graph;
    private readonly Dictionary<string, Node> scalars;

    public Names(Graph graph, IReadOnlyDictionary<string, double> parameters, IEnumerable<string> inputs)
    {
        this.graph = graph;
        scalars = new() { ["pi"] = graph.Constant(Math.PI), ["e"] = graph.Constant(Math.E) };
        foreach ((string name, double value) in parameters)
        {
            Define(name, double.IsFinite(value) ? graph.Constant(value) : throw new QttInputException($"the parameter {name} is {value}, which is not finite"));
        }

        foreach ((int index, string name) in inputs.Index())
        {
            Define(name, graph.Input(index));
        }
    }

    public static bool IsFunction(string name) => Functions.Contains(name);

    public Node[] ValueOf(Token token)
    {
        if (token.Text == "x")
        {
            return [.. Enumerable.Range(0, graph.Dimensions).Select(graph.Variable)];
        }

        if (ComponentOf(token.Text) is int component)
        {
            return component >= 1 && component <= graph.Dimensions
                ? [graph.Variable(component - 1)]
                : throw new FormulaException($"there is no {token}: the grid has {(graph.Dimensions == 1 ? "one variable, x; raise --dims for more" : $"x1 to x{graph.Dimensions}")}", token.Column);
        }

        return scalars.TryGetValue(token.Text, out Node? scalar)
            ? [scalar]
            : throw new FormulaException(
                token.Text is "y" or "z" && graph.Dimensions > 1 ? $"unknown name {token}; the variables are x1 to x{graph.Dimensions}" : $"unknown name {token}; did you mean '{Nearest(token.Text)}'?", token.Column);
    }

    private static int? ComponentOf(string name) =>
        name is ['x', _, ..] && int.TryParse(name.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int component) ? component : null;

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other.</summary>
    private static int EditDistance(string a, string b)
    {
        int[,] distance = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                distance[i, j] = i == 0 || j == 0 ? i + j : Math.Min(Math.Min(distance[i - 1, j], distance[i, j - 1]) + 1, distance[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    distance[i, j] = Math.Min(distance[i, j], distance[i - 2, j - 2] + 1);
                }
            }
        }

        return distance[a.Length, b.Length];
    }

    private string Nearest(string name)
    {
        string typed = name[..Math.Min(name.Length, 64)].ToLowerInvariant();
        string[] known = [.. scalars.Keys.Skip(2), "x", .. Functions, "pi", "e"];
        return Synonyms.GetValueOrDefault(typed) ?? known.MinBy(candidate => EditDistance(typed, candidate[..Math.Min(candidate.Length, 64)].ToLowerInvariant())) ?? "x";
    }

    private void Define(string name, Node value)
    {
        if (!Lexer.IsName(name))
        {
            throw new QttInputException($"'{name}' cannot be a name: start with a letter, then use letters, digits and _");
        }

        if (name == "x" || ComponentOf(name) is not null || IsFunction(name) || !scalars.TryAdd(name, value))
        {
            throw new QttInputException($"the name '{name}' is already in use");
        }
    }
}
