using Qtt.DeviceTrains;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Planning;

/// <summary>How one subexpression will be built, on the grid of its own variables.</summary>
/// <param name="Function">What it builds.</param>
/// <param name="Method">A method's name, or <see cref="Exact"/> for closed forms and train algebra.</param>
/// <param name="Reason">Why, for the report.</param>
/// <param name="Build">Does it.</param>
internal sealed record Recipe(
    GridFunction Function,
    string Method,
    string Reason,
    Func<LoadContext, Budget, Task<Built>> Build
)
{
    public const string Exact = "exact";

    /// <summary>For work that runs no expansion and no part, and so never waits for a batch.</summary>
    public Recipe(GridFunction function, string method, string reason, Func<LoadContext, Budget, Built> work)
        : this(function, method, reason, (context, budget) => Task.FromResult(work(context, budget))) { }

    /// <summary>The recipes that its work runs.</summary>
    public IReadOnlyList<Recipe> Parts { get; init; } = [];

    /// <summary>The methods that run anywhere in it, joined by +.</summary>
    public string Methods => string.Join('+', MethodsUsed().Distinct().DefaultIfEmpty(Exact));

    /// <summary>
    /// Takes over a train on the variables of one function, and gives it on those of another, which include them.
    /// </summary>
    public static DeviceTrain Widen(TrainEngine engine, DeviceTrain train, IReadOnlyList<int> axes, GridFunction wider)
    {
        if (axes.Count == wider.Axes.Length)
        {
            return train;
        }

        int[] SitesOf(int axis) => wider.Grid.SitesOf(wider.Axes.AsSpan().BinarySearch(axis)).ToArray();

        using (train)
        {
            return engine.Embed(train, [.. axes.SelectMany(SitesOf).Order()], wider.Sites);
        }
    }

    /// <summary>Whether both run the same methods on the same subexpressions, whatever reasons they give.</summary>
    public bool IsSamePlanAs(Recipe other) =>
        Method == other.Method
        && Function.Node == other.Function.Node
        && Parts.Count == other.Parts.Count
        && Parts.Zip(other.Parts).All(pair => pair.First.IsSamePlanAs(pair.Second));

    /// <summary>Builds it on the grid of a function with more variables.</summary>
    public async Task<Built> BuildOn(GridFunction wider, LoadContext context, Budget budget)
    {
        Built built = await Build(context, budget);
        return built with { Train = Widen(context.Engine, built.Train, Function.Axes, wider) };
    }

    public override string ToString()
    {
        if (Parts.All(part => part.Methods == Exact))
        {
            return $"{Method}: {Reason}";
        }

        IEnumerable<string> parts = Parts
            .CountBy(part => part.ToString())
            .Select(part => Repeated(part.Key, part.Value));
        return $"{Method}: {Reason} [{string.Join("; ", parts)}]";
    }

    private static string Repeated(string part, int count) => count > 1 ? $"{count} x {part}" : part;

    private IEnumerable<string> MethodsUsed() =>
        Parts.SelectMany(part => part.MethodsUsed()).Prepend(Method).Where(method => method != Exact);
}
