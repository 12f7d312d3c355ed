using Qtt.Formulas;

namespace Qtt.Tests;

internal static class Formula
{
    /// <summary>Parses with the one parameter a = 3.</summary>
    public static Node Parse(string text, int dimensions)
    {
        Graph graph = new(dimensions);
        Dictionary<string, double> parameters = new() { ["a"] = 3 };
        return Parser.Parse(text, graph, new Names(graph, parameters, [])).Real;
    }
}
