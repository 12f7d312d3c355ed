using Qtt.Operators;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>An operator with derivatives, written out as a sum of chains of derivatives and factors.</summary>
internal sealed class Statement
{
    private const int MostAddends = 1 << 14;

    private readonly Slope[] slopes;
    private readonly Dictionary<AnyOperator, Addend[]> known = [];

    public Statement(AnyOperator matrix, Effort effort)
    {
        Frame = new(matrix.Grid, BoundariesOf(matrix), effort);
        slopes = [.. Enumerable.Range(0, matrix.Grid.Dimensions).Select(axis => new Slope(axis))];
        Addends = Array.FindAll(AddendsOf(matrix), addend => addend.Weight != 0);
        Array.ForEach([.. Frame.ContinuousAxes], RequireEnoughConditions);
    }

    public Frame Frame { get; }

    public Addend[] Addends { get; }

    public bool IsComplex => Addends.Any(addend => addend.Weight.Imaginary != 0);

    /// <summary>The highest derivative along a variable.</summary>
    public int OrderIn(int axis) => Addends.Select(addend => addend.OrderIn(axis)).DefaultIfEmpty().Max();

    /// <summary>Whether some term carries along a variable, and does not spread.</summary>
    public bool DriftsAlong(int axis) =>
        Addends.Any(addend => addend.OrderIn(axis) == 1 && addend.Ingredients.OfType<Slope>().Count() == 1);

    private static IEnumerable<AxisDerivative> DerivativesOf(AnyOperator part) =>
        part switch
        {
            AxisDerivative derivative => [derivative],
            OperatorSum { HasDerivatives: true } sum => sum
                .Terms.SelectMany(term => DerivativesOf(term.Operator))
                .Distinct(),
            OperatorProduct { HasDerivatives: true } both => new[] { both.Outer, both.Inner }
                .Distinct()
                .SelectMany(DerivativesOf),
            _ => [],
        };

    private static BoundaryCondition?[] BoundariesOf(AnyOperator matrix)
    {
        BoundaryCondition?[] boundaries = new BoundaryCondition?[matrix.Grid.Dimensions];
        foreach (AxisDerivative derivative in DerivativesOf(matrix))
        {
            boundaries[derivative.Axis] ??= derivative.Boundary;
            if (boundaries[derivative.Axis] != derivative.Boundary)
            {
                throw new QttInputException(
                    $"the operator's derivatives along variable {derivative.Axis + 1} were made with different boundaries; give all the same {Setting.Boundary}"
                );
            }
        }

        return boundaries;
    }

    private Addend[] AddendsOf(AnyOperator part)
    {
        if (!known.TryGetValue(part, out Addend[]? addends))
        {
            addends = WrittenOut(part);
            known[part] = addends;
        }

        return addends;
    }

    private Addend[] WrittenOut(AnyOperator part) =>
        part switch
        {
            AxisDerivative derivative => [new(1, [.. Enumerable.Repeat(slopes[derivative.Axis], derivative.Order)])],
            Multiplication { IsIdentity: true } => [new(1, [])],
            Multiplication { Formula: { } formula } => Separation.Of(formula, new Givens(), Frame),
            Multiplication by => TrainFactor.Of(by.Values, Frame),
            OperatorSum sum =>
            [
                .. sum.Terms.SelectMany(
                    term => AddendsOf(term.Operator),
                    (term, addend) => addend.Times(term.Coefficient)
                ),
            ],
            OperatorProduct both when (long)AddendsOf(both.Outer).Length * AddendsOf(both.Inner).Length > MostAddends =>
                throw new QttInputException(
                    $"the operator has more than {MostAddends} terms once its products are written out"
                ),
            OperatorProduct both => Addend.Products(AddendsOf(both.Outer), AddendsOf(both.Inner)),
            _ => MatrixFactor.Of(part, Frame),
        };

    private void RequireEnoughConditions(int axis)
    {
        BoundaryCondition? boundary = Frame.Boundaries[axis];
        if (OrderIn(axis) > 2 && boundary != BoundaryCondition.Periodic)
        {
            throw new QttInputException(
                $"the equation is of order {OrderIn(axis)} in variable {axis + 1}, which needs more than one condition at each end; make it periodic, or solve two equations of order 2"
            );
        }

        if (OrderIn(axis) == 1 && boundary == BoundaryCondition.Neumann)
        {
            throw new QttInputException(
                $"a neumann {Setting.Boundary} needs a second derivative along variable {axis + 1}"
            );
        }

        // The flux that is left out at the ends would be that of the product, and not that of u.
        bool DifferentiatesProduct(Addend addend) =>
            addend.OrderIn(axis) == 2
            && addend
                .Ingredients.TakeWhile(ingredient => ingredient != slopes[axis])
                .OfType<Factor>()
                .Any(factor => factor.VariesWith(axis));

        if (boundary == BoundaryCondition.Neumann && Addends.Any(DifferentiatesProduct))
        {
            throw new QttInputException(
                $"with a neumann {Setting.Boundary}, write the second derivative of a product a*u as diff(a*diff(u) + b*u), where b is the derivative of a"
            );
        }
    }
}
