using System.Numerics;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Planning;

/// <summary>
/// The recipe for a complex function. The real methods build its parts, on any device, and one complex rounding on the
/// host brings them to the least complex rank.
/// </summary>
internal static class ComplexRules
{
    // The parts' errors differ, so they must be small enough for the rounding to drop them and not keep them as rank.
    private const double ShareOfParts = 0.2;

    // Written in its parts, a product of complex factors doubles with each factor.
    private const double MostSteps = 3000;

    public static Recipe Of(Planner planner, Node real, Node imaginary)
    {
        GridFunction whole = planner.Problem.Whole;
        Recipe[] parts = PartsOf(planner, real, imaginary);
        string reason = parts.Length == 1 ? "both parts at once" : "the real and imaginary parts";
        return new Recipe(whole, Recipe.Exact, $"{reason}, rounded to a complex train", Work) { Parts = parts };

        async Task<Built> Work(LoadContext context, Budget budget)
        {
            Budget share = budget.Share(whole, ShareOfParts) with { Relative = ShareOfParts * budget.Relative };
            using TrainEngine host = new(
                new ComplexDevice(Device.Cpu),
                context.Settings.Limits,
                context.Engine.Cancellation
            );
            ComplexWorkspace planes = (ComplexWorkspace)host.Workspace;
            List<Term> terms = [];
            double? bound = 0;
            double rms = 0;
            foreach ((int index, Recipe recipe) in parts.Index())
            {
                Built built = await recipe.BuildOn(
                    whole,
                    context,
                    parts.Length == 1 ? budget.Times(ShareOfParts) : share
                );
                using DeviceTrain train = built.Train;
                BalancedTrain onHost = train.Download();
                Complex unit = index == 0 ? Complex.One : Complex.ImaginaryOne;
                ComplexCores cores =
                    parts.Length == 1
                        ? ComplexCores.OfParts(onHost)
                        : ComplexCores.Of(ComplexCores.Part(onHost, imaginary: false)).Times(unit);
                terms.Add(new Term(1, planes.Upload(cores, train.LeftBound)));
                bound += built.Bound;
                rms = double.Hypot(rms, train.Rms.ToDouble());
            }

            // With the size known, the rounding's first sweep can already drop what only a real train needs.
            double allowed = Math.Max(budget.Absolute, budget.Relative * rms);
            Truncation truncation = context.Last(
                budget with
                {
                    Absolute = allowed,
                },
                Budget.NoiseToDrop(whole.Noise, whole.Sites)
            ) with
            {
                MaxRank = Math.Max(1, context.MaxRank / 2),
            };
            Rounded rounded = context.Noted(host.Round([.. terms], truncation, Devices.Factorization.Svd));
            return new Built(
                context.Engine.Upload(planes.Download(rounded.Train).Paired()),
                bound + rounded.Discarded.ToDouble()
            );
        }
    }

    /// <summary>A method that works from values takes both parts at once, for the price of one.</summary>
    private static Recipe[] PartsOf(Planner planner, Node real, Node imaginary)
    {
        Node root = planner.Problem.Root;
        bool isSampled = planner.Settings.Method is BuildMethod.Cross or BuildMethod.Svd;
        if (isSampled)
        {
            return [planner.Plan(root)];
        }

        if (StepsOf(root) > MostSteps + (4 * root.Subexpressions().Length))
        {
            return planner.Settings.IsFree
                ? [SamplingRules.Cross(planner, root)]
                : throw new MethodRefusedException(
                    $"it has too many complex factors for an expansion of its parts",
                    $"{Setting.Method.At(BuildMethod.Auto)}"
                );
        }

        Recipe[] parts = [planner.Plan(real), planner.Plan(imaginary)];
        bool IsOne(string method, Recipe part) =>
            part is { Method: Recipe.Exact, Parts: [var multiplied] }
                ? IsOne(method, multiplied)
                : part.Method == method && part.Function.Axes.Length == root.Axes.Length - 1;

        bool AreAll(string method) => Array.TrueForAll(parts, part => IsOne(method, part));

        if (AreAll(Nodes.Name) && root.Axes.Length > 2 && NodeRules.Smooth(planner, root) is { } both)
        {
            return [both];
        }

        return AreAll(BuildMethod.Cross.Name()) ? [SamplingRules.Cross(planner, root)] : parts;
    }

    /// <summary>The sums and products of trains that it takes, where each use of a part builds it again.</summary>
    private static double StepsOf(Node root)
    {
        Dictionary<Node, double> steps = [];
        foreach (Node node in root.Subexpressions())
        {
            bool isAlgebra = node.Argument == node || node.IsPolynomialOfArgument;
            steps[node] = 1 + (isAlgebra ? node.Operands.Sum(operand => steps[operand.Node]) : steps[node.Argument]);
        }

        return steps[root];
    }
}
