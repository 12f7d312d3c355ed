using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;

namespace Qtt.Formulas;

/// <summary>The names that a formula may use.</summary>
internal sealed class Names
{
    private static readonly string[] Functions =
    [
        .. MathFunction.All.Select(function => function.Name),
        "sum",
        "prod",
        "min",
        "max",
        "mod",
        "atan2",
        .. ComplexAlgebra.OwnFunctions,
    ];

    // Programs may already use these names for their own parameters and inputs, which then hide the functions.
    private static readonly string[] Hideable =
    [
        "log1p",
        "expm1",
        "erfc",
        "gamma",
        "lgamma",
        "besselj0",
        "besselj1",
        "floor",
        "mod",
        "atan2",
        .. ComplexAlgebra.OwnFunctions,
    ];

    // What other languages call our functions, where spelling alone would not find them.
    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["ln"] = "log",
        ["arcsin"] = "asin",
        ["arccos"] = "acos",
        ["arctan"] = "atan",
        ["arctan2"] = "atan2",
        ["gammaln"] = "lgamma",
        ["loggamma"] = "lgamma",
        ["lngamma"] = "lgamma",
        ["tgamma"] = "gamma",
        ["j0"] = "besselj0",
        ["j1"] = "besselj1",
        ["fmod"] = "mod",
        ["rem"] = "mod",
        ["remainder"] = "mod",
        ["heaviside"] = "step",
        ["sgn"] = "sign",
        ["product"] = "prod",
        ["π"] = "pi",
        ["j"] = "i",
        ["real"] = "re",
        ["imag"] = "im",
        ["angle"] = "arg",
    };

    private readonly Graph graph;
    private readonly Dictionary<string, Value> scalars;

    /// <summary>A complex input takes two of the graph's inputs, after the real ones.</summary>
    public Names(
        Graph graph,
        IReadOnlyDictionary<string, double> parameters,
        IEnumerable<string> inputs,
        IEnumerable<string>? complexInputs = null,
        IReadOnlyDictionary<string, Complex>? complexParameters = null
    )
    {
        this.graph = graph;
        scalars = new() { ["pi"] = new(graph.Constant(Math.PI)), ["e"] = new(graph.Constant(Math.E)) };
        foreach ((string name, double value) in parameters)
        {
            Define(name, new Value(Parameter(name, value)));
        }

        foreach ((string name, Complex value) in complexParameters ?? ImmutableDictionary<string, Complex>.Empty)
        {
            // Without a real part, exp(a*x) is seen to be a plain wave.
            Node? real = value.Real == 0 ? null : Parameter(name, value.Real);
            Define(name, new Value(real, Parameter(name, value.Imaginary)));
        }

        int next = 0;
        foreach (string name in inputs)
        {
            Define(name, new Value(graph.Input(next++)));
        }

        foreach (string name in complexInputs ?? [])
        {
            Define(name, new Value(graph.Input(next), graph.Input(next + 1)));
            next += 2;
        }
    }

    public bool IsFunction(string name) => Functions.Contains(name) && !scalars.ContainsKey(name);

    public bool HidesFunction(string name) => Hideable.Contains(name) && scalars.ContainsKey(name);

    public Value[] ValueOf(Token token)
    {
        if (token.Text == "x")
        {
            return [.. Enumerable.Range(0, graph.Dimensions).Select(axis => new Value(graph.Variable(axis)))];
        }

        if (ComponentOf(token.Text) is int component)
        {
            return [new Value(Component(token, component))];
        }

        if (scalars.TryGetValue(token.Text, out Value scalar))
        {
            return [scalar];
        }

        if (token.Text == "i")
        {
            return [new Value(null, graph.Constant(1))];
        }

        bool meansVariable = token.Text is "y" or "z" && graph.Dimensions > 1;
        string hint = meansVariable
            ? $"the variables are x1 to x{graph.Dimensions}"
            : $"did you mean '{Nearest(token.Text)}'?";
        throw new FormulaException($"unknown name {token}; {hint}", token.Column);
    }

    /// <summary>The number in a name such as x2; null for any other name.</summary>
    public static int? ComponentOf(string name)
    {
        if (name is not ['x', _, ..])
        {
            return null;
        }

        bool numbered = int.TryParse(name.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int number);
        return numbered ? number : null;
    }

    /// <summary>
    /// The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other.
    /// </summary>
    private static int EditDistance(string a, string b)
    {
        int[,] distance = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    distance[i, j] = i + j;
                    continue;
                }

                int byGap = Math.Min(distance[i - 1, j], distance[i, j - 1]) + 1;
                int byReplacement = distance[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                distance[i, j] = Math.Min(byGap, byReplacement);
                bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (swapped)
                {
                    distance[i, j] = Math.Min(distance[i, j], distance[i - 2, j - 2] + 1);
                }
            }
        }

        return distance[a.Length, b.Length];
    }

    private Node Component(Token token, int component)
    {
        if (component < 1 || component > graph.Dimensions)
        {
            Phrase variables =
                graph.Dimensions == 1
                    ? new($"one variable, x; raise {Setting.Dims} for more")
                    : new($"x1 to x{graph.Dimensions}");
            throw new FormulaException(new Phrase($"there is no {token}: the grid has {variables}"), token.Column);
        }

        return graph.Variable(component - 1);
    }

    private string Nearest(string name)
    {
        static string Comparable(string text) => text[..Math.Min(text.Length, 64)].ToLowerInvariant();

        string typed = Comparable(name);
        if (Synonyms.TryGetValue(typed, out string? synonym))
        {
            return synonym;
        }

        string[] known =
        [
            .. scalars.Keys.Skip(2),
            "x",
            .. Functions.Except(ComplexAlgebra.OwnFunctions),
            "pi",
            "e",
            "conj",
        ];
        return known.MinBy(candidate => EditDistance(typed, Comparable(candidate))) ?? "x";
    }

    private Node Parameter(string name, double value) =>
        double.IsFinite(value)
            ? graph.Constant(value)
            : throw new QttInputException($"the parameter {name} is {value}, which is not finite");

    private void Define(string name, Value value)
    {
        if (!Lexer.IsName(name))
        {
            throw new QttInputException(
                $"'{name}' cannot be a name: start with a letter, then use letters, digits and _"
            );
        }

        bool isFixedFunction = Functions.Contains(name) && !Hideable.Contains(name);
        bool reserved = name == "x" || ComponentOf(name) is not null || isFixedFunction;
        if (reserved || !scalars.TryAdd(name, value))
        {
            throw new QttInputException($"the name '{name}' is already in use");
        }
    }
}
