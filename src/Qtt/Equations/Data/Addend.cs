using System.Numerics;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>Something that a term of an equation does to a function.</summary>
internal abstract class Ingredient
{
    /// <summary>If not, it is the identity there, with bonds of rank 1.</summary>
    public abstract bool Involves(int axis);
}

/// <summary>The derivative along a variable.</summary>
internal sealed class Slope(int axis) : Ingredient
{
    public override bool Involves(int other) => other == axis;
}

/// <summary>Damps each cell's highest degree along one variable, at these rates.</summary>
internal sealed class Damping(int axis, double[] rates) : Ingredient
{
    public double[] Rates => rates;

    public override bool Involves(int other) => other == axis;
}

/// <summary>A real function that is known, and the multiplication by it.</summary>
internal abstract class Factor : Ingredient
{
    /// <summary>The RMS value.</summary>
    public abstract double Size { get; }

    /// <summary>The relative error with which it is known.</summary>
    public virtual double Noise => 0;

    /// <summary>The relative error with which it is read, if it has too many features to follow.</summary>
    public virtual double Misfit => 0;

    public virtual History History => History.None;

    /// <summary>Whether it may be unbounded, so that no train can stand for it.</summary>
    public virtual bool HasPole => false;

    public virtual bool VariesWith(int axis) => Involves(axis);

    /// <summary>Its core for a continuous variable, whose digit counts the points.</summary>
    public abstract Core At(int axis, double[] points);

    public abstract IEnumerable<Outline> OutlinesAlong(int axis);

    /// <summary>Its cores for a variable that keeps its digits.</summary>
    public virtual Core[] OnDigits(int axis) => throw new InvalidOperationException("It has no digits.");

    /// <summary>The same as an operator's cores.</summary>
    public virtual Core[] ActingOn(int axis) => Array.ConvertAll(OnDigits(axis), Stencils.Diagonal);

    /// <summary>The same function on digits; null if it is no function.</summary>
    public virtual TrainFactor? AsTrain() => null;
}

/// <summary>
/// A number times some ingredients, of which the first acts first. A known function's are all factors.
/// </summary>
internal sealed record Addend(Complex Weight, Ingredient[] Ingredients)
{
    public IEnumerable<Factor> Factors => Ingredients.OfType<Factor>();

    public bool HasSlopes => Ingredients.Any(ingredient => ingredient is Slope);

    /// <summary>Each of the first after each of the second.</summary>
    public static Addend[] Products(Addend[] outer, Addend[] inner) =>
        [
            .. from a in outer
            from b in inner
            select new Addend(a.Weight * b.Weight, [.. b.Ingredients, .. a.Ingredients]),
        ];

    public Addend Times(Complex number) => this with { Weight = number * Weight };

    public int OrderIn(int axis) => Ingredients.Count(ingredient => ingredient is Slope && ingredient.Involves(axis));
}

/// <summary>A known function on one wall.</summary>
internal sealed record Face(Wall Wall, Addend[] Addends);
