using System.Numerics;
using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt;

/// <summary>A function of one real variable to apply to an operator. Its value may be complex.</summary>
internal sealed class EigenvalueFunction
{
    // It gives the function its one variable, and plays no other part.
    private static readonly Grid Line = Grid.Uniform(-1, 1, 1);

    private readonly Target target;

    public EigenvalueFunction(string formula) => target = Target.OfFormula(formula, Line);

    public EigenvalueFunction(BatchFunction function) => target = Target.OfDelegate(function, [], Line);

    public EigenvalueFunction(ComplexBatchFunction function) => target = Target.OfDelegate(function, [], Line);

    public string? Formula => target.Formula;

    public static EigenvalueFunction Of(Func<double, double> function) => new(Batched.Of(function));

    public static EigenvalueFunction Of(Func<double, Complex> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        void OnEach(ReadOnlySpan<double> points, Span<Complex> values)
        {
            for (int point = 0; point < values.Length; point++)
            {
                values[point] = function(points[point]);
            }
        }

        return new(OnEach);
    }

    /// <summary>Its real part, and its imaginary one if it has that.</summary>
    public Node[] PartsOn(Interval range, Givens givens)
    {
        Graph graph = new(1) { Box = [range] };
        Value value = target.Expression(graph, givens);
        Node real = value.Real ?? graph.Constant(0);
        return value.Imaginary is { } imaginary ? [real, imaginary] : [real];
    }
}
