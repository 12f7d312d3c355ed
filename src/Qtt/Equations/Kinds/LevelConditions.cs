using System.Numerics;

namespace Qtt.Equations;

/// <summary>Refuses an operator that has no lowest levels.</summary>
internal static class LevelConditions
{
    // Quadrature leaves a little asymmetry in the terms with derivatives, and round-off in the others.
    private const double AsymmetryOfDerivatives = 1e-8;
    private const double AsymmetryOfPotential = 1e-13;

    public static void Require(Space space, int count)
    {
        if (!IsHermitian(space))
        {
            string example =
                space is Lattice
                    ? "give each hop its way back, as in c*shift(u,1)+shift(conj(c)*u,-1)"
                    : "write a*laplace(u) and any first derivative as diff(a*diff(u))";
            throw new QttInputException($"the operator is not Hermitian, so its levels need not be real; {example}");
        }

        if (space is Lattice lattice && lattice.Matrix.Grid.PointCount.ToDouble() < count)
        {
            throw new QttInputException(
                $"the grid has only {lattice.Matrix.Grid.PointCount} points, and so fewer than {count} levels"
            );
        }

        if (
            space is Continuum meshed
            && meshed.Statement.Frame.ContinuousAxes.Where(axis => Sinks(meshed, axis)).ToArray() is [int first, ..]
        )
        {
            throw new QttInputException(
                $"the operator has no lowest level: it falls without end for functions that vary fast in variable {first + 1}; a kinetic energy is -laplace(u), with its minus sign"
            );
        }
    }

    private static bool IsHermitian(Space space)
    {
        if (space is not Continuum meshed)
        {
            return ((Lattice)space).Matrix.IsHermitian;
        }

        Random random = new(0);
        bool IsSymmetricOn(AnyTrain a, AnyTrain b)
        {
            double SizeOf(LinkedOperator part) =>
                part.Form(a, a).Magnitude + part.Form(b, b).Magnitude + part.Form(a, b).Magnitude;

            Complex odd = space.Operator.Form(a, b) - Complex.Conjugate(space.Operator.Form(b, a));
            double allowed =
                (AsymmetryOfDerivatives * SizeOf(meshed.Derivatives))
                + ((AsymmetryOfPotential + space.Uncertainty.Noise) * meshed.SizeOn(a));
            return odd.Magnitude <= allowed;
        }

        return Enumerable.Range(0, 2).All(_ => IsSymmetricOn(space.Smooth(random), space.Smooth(random)));
    }

    private static bool Sinks(Continuum space, int axis)
    {
        AnyTrain roughest = space.Roughest(axis);
        return space.Statement.OrderIn(axis) % 2 == 1 || space.Derivatives.Form(roughest, roughest).Real < 0;
    }
}
