using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>
/// Builds a part of an equation's formula, on digits that are fine enough for any of its continuous variables.
/// </summary>
internal sealed class FineBuild(Frame frame, int leastBits)
{
    /// <summary>The points are the middles of their cells, where no pole at a round number is.</summary>
    public const double Offset = 0.5;

    // Doubles tell no more points apart.
    private const int MostBits = 48;

    // An edge that does not lie along an axis has no end of rank, and no mesh could follow it either.
    private const int MostRank = 96;

    // A wave is fast if its phase spans more than this.
    private const double SlowestPhase = 1e4;

    private Grid Grid => new Grid(frame.Grid.Axes.Select(Finer)).InGroups(frame.Order.Select(axis => new[] { axis }));

    /// <summary>
    /// A fast wave has rank 2, and a function of it is a composition, however many periods there are.
    /// </summary>
    public AnyTrain Of(Node node, double tolerance)
    {
        Node[] waves = Array.FindAll(node.Subexpressions(), part => part != node && IsFastWave(part));
        Value InGraph(Graph graph, Givens givens)
        {
            Node? Replacement(Node part) =>
                part.Kind switch
                {
                    NodeKind.Variable => graph.Variable(part.Index),
                    NodeKind.Constant => graph.Constant(part.WideValue),
                    _ => waves.Contains(part) ? graph.Input(Array.IndexOf(waves, part)) : null,
                };

            return new(graph.Substitute(node, Replacement));
        }

        TensorTrain[] inputs = Array.ConvertAll(waves, wave => Of(wave, tolerance).Parts);
        return frame.Effort.Built(new Target(InGraph, inputs, Grid, null), tolerance, MostRank);
    }

    private bool IsFastWave(Node part)
    {
        if (part is not { Function.Name: "sin" or "cos" })
        {
            return false;
        }

        List<(double Coefficient, Node Node)> terms = [.. LinearForm.Of(part[0]).Terms];
        return terms.TrueForAll(term => term.Node.Kind == NodeKind.Variable)
            && terms.Sum(term => Math.Abs(term.Coefficient) * frame.Grid.Axes[term.Node.Index].Width) > SlowestPhase;
    }

    private Axis Finer(Axis box, int axis)
    {
        double bitsOfDigit = Math.Log2(box.Base);
        int digits = (int)Math.Ceiling(Math.Clamp(box.Digits * bitsOfDigit, leastBits, MostBits) / bitsOfDigit);
        double shift = Offset * box.Width * Math.Pow(box.Base, -digits);
        return frame.IsContinuous(axis) ? new(box.Lower + shift, box.Upper + shift, digits, box.Base) : box;
    }
}
