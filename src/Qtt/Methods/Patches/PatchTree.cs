using Qtt.Fitting;
using Qtt.Problems;

namespace Qtt.Methods;

/// <summary>Some leading digits, the range that the argument has after them, and the function's series on it.</summary>
internal sealed record Patch(Prefix Prefix, Interval Window, double[] Coefficients);

/// <summary>
/// The nodes of a tree that have as many digits: first its patches, and then those that are split. Children holds, for
/// each split node and digit, the number of a node of the next level.
/// </summary>
internal sealed record PatchLevel(Patch[] Patches, int Splits, int[] Children);

/// <summary>What a tree of patches must reach.</summary>
/// <param name="Enclosure">Holds every value of the argument.</param>
/// <param name="Resolution">A narrower range is only the argument's round-off.</param>
/// <param name="Tolerance">The error that a series may have.</param>
/// <param name="Series">The cap on degrees.</param>
/// <param name="MostPatches">More are not tried.</param>
internal sealed record PatchGoal(
    Interval Enclosure,
    double Resolution,
    double Tolerance,
    SeriesSettings Series,
    int MostPatches
);

/// <summary>
/// Splits a grid by its leading digits until a low degree resolves the function on the argument's range, or until
/// further digits no longer narrow that range enough to pay for more patches.
/// </summary>
internal sealed class PatchTree(PatchArgument argument, Profile profile, PatchGoal goal)
{
    // A step's cost grows with the ranks and so with the degree. Together that is about its cube.
    private const double PowerOfCost = 3;
    private const double WorthwhileShare = 0.95;
    private const int LongestLookahead = 12;

    // Where no tree converges, a result is only for looking at, so it should come quickly.
    private const int PatchesOfHopelessFunction = 64;

    private static readonly LobattoRule Rule = new(40);

    private readonly WindowFit fit = new(profile, goal.Tolerance, Rule);
    private int mostPatches = goal.MostPatches;

    /// <summary>Whether every patch's series reaches the tolerance.</summary>
    public bool IsResolved { get; private set; } = true;

    public bool RanOutOfPatches { get; private set; }

    /// <summary>The evaluations of the function beyond those of the profile given.</summary>
    public long OtherEvaluations { get; private set; }

    public List<PatchLevel> Grow()
    {
        List<PatchLevel> levels = [];
        Node[] open = [NodeOf(argument.Root)];
        int count = 1;
        while (open.Length > 0)
        {
            double[]?[] fits = fit.Run([.. open.Select(node => node.Window)]);
            List<Patch> patches = [];
            List<Node> children = [];
            bool[] isSplit = new bool[open.Length];
            foreach ((int index, Node node) in open.Index())
            {
                double[]? series = fits[index] is { } found ? Chopped(found) : null;
                Node[] parts = series is null ? ChildrenIfWorthwhile(node) : [];
                bool isTooMany = count + parts.Length - 1 > mostPatches;
                if (isTooMany && IsResolved)
                {
                    return GiveUp();
                }

                isSplit[index] = parts.Length > 0 && !isTooMany;
                if (isSplit[index])
                {
                    count += parts.Length - 1;
                    children.AddRange(parts);
                }
                else
                {
                    patches.Add(series is null ? AtAnyDegree(node) : new Patch(node.Prefix, node.Window, series));
                }
            }

            if (levels.Count > 0)
            {
                levels[^1] = levels[^1] with { Children = Numbered(isSplit, patches.Count) };
            }

            levels.Add(new PatchLevel([.. patches], open.Length - patches.Count, []));
            open = [.. children];
        }

        return levels;
    }

    private static int[] Numbered(bool[] isSplit, int patches)
    {
        int[] numbers = new int[isSplit.Length];
        int splits = 0;
        for (int index = 0; index < numbers.Length; index++)
        {
            numbers[index] = isSplit[index] ? patches + splits : index - splits;
            splits += isSplit[index] ? 1 : 0;
        }

        return numbers;
    }

    private List<PatchLevel> GiveUp()
    {
        IsResolved = false;
        RanOutOfPatches = true;
        mostPatches = Math.Min(mostPatches, PatchesOfHopelessFunction);
        return Grow();
    }

    private Node NodeOf(Prefix prefix)
    {
        Interval enclosed = argument.Enclose(prefix);
        Interval window = enclosed.IsFinite ? enclosed.Within(goal.Enclosure.Low, goal.Enclosure.High) : goal.Enclosure;
        bool isConstant = window.Width <= Math.Max(goal.Resolution, 64 * Precision.Epsilon * window.Magnitude);
        double value = Math.Clamp(window.Middle, profile.Range.Low, profile.Range.High);
        return new Node(prefix, isConstant ? Interval.Point(value) : window with { Undefined = false });
    }

    /// <summary>
    /// Without the coefficients that are no larger than its tail; null if the degree is then over the cap.
    /// </summary>
    private double[]? Chopped(double[] coefficients)
    {
        double level = Math.Max(2 * coefficients[^WindowFit.TailLength..].Max(Math.Abs), goal.Tolerance / 4);
        int degree = Math.Max(0, Array.FindLastIndex(coefficients, coefficient => Math.Abs(coefficient) > level));
        return degree > goal.Series.MaxDegree ? null : coefficients[..(degree + 1)];
    }

    /// <summary>Follows the widest child, until the narrower range pays for all the patches that it takes.</summary>
    private Node[] ChildrenIfWorthwhile(Node node)
    {
        Node[] first = [];
        Node widest = node;
        double patches = 1;
        for (int level = 0; level < LongestLookahead && widest.Prefix.Depth < argument.Cores.Count; level++)
        {
            Node[] children = Array.ConvertAll(argument.Children(widest.Prefix), NodeOf);
            first = level == 0 ? children : first;
            widest = children.MaxBy(child => child.Window.Width);
            patches *= children.Length;
            double typical = children.Average(child => child.Window.Width) / node.Window.Width;
            if (patches * Math.Pow(typical, PowerOfCost) < WorthwhileShare)
            {
                return first;
            }
        }

        return [];
    }

    /// <summary>As for a single expansion, the range is kept to where the function is known to be safe.</summary>
    private Patch AtAnyDegree(Node node)
    {
        Interval window = node.Window.Within(profile.Range.Low, profile.Range.High) with { Undefined = false };
        Profile own = profile.On(window);
        SeriesSettings settings = IsResolved
            ? goal.Series
            : goal.Series with
            {
                Degree = Math.Min(Rule.Degree, goal.Series.MaxDegree ?? Rule.Degree),
            };
        Fitted? fitted = window.Width > 0 ? SeriesFit.Run(own, settings, goal.Tolerance / SeriesFit.ShareOfTail) : null;
        double[] coefficients = fitted is null ? own.Sample([window.Low]) : [.. fitted.Series.Coefficients];
        IsResolved &= fitted?.Resolved ?? true;
        OtherEvaluations += own.Evaluations;
        return new Patch(node.Prefix, window, coefficients);
    }

    private readonly record struct Node(Prefix Prefix, Interval Window);
}
