using System.Numerics;
using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Expectations;

/// <summary>A formula whose expectation is wanted, as one real expression or as two.</summary>
internal sealed class Payoff
{
    private readonly Tape[] tapes;

    public Payoff(string text, Grid grid, BuildOptions options, CancellationToken cancellation)
    {
        Text = text;
        Problem problem = (Target.OfFormula(text, grid) with { MayBeComplex = true }).Pose(
            options.Givens,
            cancellation
        );
        Graph = problem.Graph;
        Parts = problem.Parts is (Node real, Node imaginary) ? [real, imaginary] : [problem.Root];
        tapes = [.. Parts.Select(part => new Tape(part, capacity: 1))];
    }

    public string Text { get; }

    public Graph Graph { get; }

    /// <summary>The real part, and any imaginary one.</summary>
    public Node[] Parts { get; }

    public bool IsComplex => Parts.Length > 1;

    public static double[] ValuesAt(Node expression, double[][] points)
    {
        Tape tape = new(expression, capacity: 1);
        return Array.ConvertAll(points, point => ValueAt(tape, point));
    }

    /// <summary>It need not be finite.</summary>
    public Complex At(double[] point) => new(ValueAt(tapes[0], point), IsComplex ? ValueAt(tapes[1], point) : 0);

    /// <summary>A bound on its distance from a number in the whole box; infinite if none is found.</summary>
    public double Spread(Complex centre)
    {
        double Of(Tape tape, double own) => (PayoffTerm.Enclose(tape) + Interval.Point(-own)).Magnitude;
        double spread = double.Hypot(
            Of(tapes[0], centre.Real),
            IsComplex ? Of(tapes[1], centre.Imaginary) : centre.Imaginary
        );
        return double.IsNaN(spread) ? double.PositiveInfinity : spread;
    }

    /// <summary>A part as a sum of terms. The greater of two is one of them plus a kink in their difference.</summary>
    public LinearForm Terms(Node part)
    {
        LinearForm form = LinearForm.Of(part);
        IEnumerable<(double, Node)> Parted((double Coefficient, Node Node) term)
        {
            Node node = term.Node;
            if (node.Kind is not (NodeKind.Min or NodeKind.Max) || PayoffTerm.Of(node, Graph) is not null)
            {
                return [term];
            }

            Node kink = Graph.Binary(
                node.Kind,
                Graph.Sum([new(node[0]), new(node[1], Inverted: true)]),
                Graph.Constant(0)
            );
            return PayoffTerm.Of(kink, Graph) is null
                ? [term]
                : [(term.Coefficient, kink), (term.Coefficient, node[1])];
        }

        return LinearForm.Of(Graph.Combination(form.Constant, form.Terms.SelectMany(Parted)));
    }

    private static double ValueAt(Tape tape, double[] point) =>
        tape.Root.Kind == NodeKind.Constant
            ? tape.Root.Value
            : tape.Evaluate([.. tape.Leaves.Select(leaf => point[leaf.Index])]);
}
