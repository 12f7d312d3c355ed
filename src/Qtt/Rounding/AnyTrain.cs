using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>A real or a complex train, for files and commands, which take either.</summary>
internal sealed class AnyTrain
{
    private AnyTrain(TensorTrain shape, ComplexTrain? complex)
    {
        Shape = shape;
        Complex = complex;
    }

    /// <summary>A real train itself. Of a complex one it has only the grid and the ranks.</summary>
    public TensorTrain Shape { get; }

    public ComplexTrain? Complex { get; }

    public Grid? Grid => Shape.Grid;

    public long Bytes => Shape.ParameterCount * sizeof(double) * (Complex is null ? 1 : 2);

    /// <summary>A real train itself; else both parts, with a last variable that picks one.</summary>
    public TensorTrain Parts => Complex?.Parts ?? Shape;

    public ComplexTrain AsComplex => Complex ?? Shape;

    /// <summary>The RMS value of the modulus.</summary>
    public double Rms => Parts.Rms() * (Complex is null ? 1 : Math.Sqrt(2));

    public static implicit operator AnyTrain(TensorTrain train) => new(train, null);

    public static implicit operator AnyTrain(ComplexTrain train) => new(train.Shape, train);

    public AnyTrain WithGrid(Grid? grid) => Complex is null ? Shape.WithGrid(grid) : (AnyTrain)Complex.WithGrid(grid);

    /// <summary>
    /// A train of this kind from what was made of its <see cref="Parts"/>, with no loss but round-off.
    /// </summary>
    public AnyTrain FromParts(TensorTrain parts, CancellationToken cancellation)
    {
        if (Complex is null)
        {
            return parts;
        }

        return parts.RequireGrid().Dimensions > 1
            ? ComplexTrain.OfParts(parts).Round(new() { Tolerance = 1e-14 }, cancellation).Train
            : throw new QttInputException($"at least one variable must be left");
    }

    /// <summary>Some axes of <see cref="Parts"/>, with that which picks the part if there is one.</summary>
    public int[] WithPartAxis(IEnumerable<int> axes) =>
        Complex is null ? [.. axes] : [.. axes, Shape.RequireGrid().Dimensions];

    /// <summary>A linear map of real trains, applied to each part.</summary>
    public AnyTrain Map(Func<TensorTrain, TensorTrain> linear)
    {
        if (Complex is null)
        {
            return linear(Shape);
        }

        ComplexTrain imaginary = System.Numerics.Complex.ImaginaryOne * (ComplexTrain)linear(Complex.Imaginary);
        return ((ComplexTrain)linear(Complex.Real) + imaginary).Round(new() { Tolerance = 0 }).Train;
    }

    /// <summary>The cores whose plain product is the value. A real train has no imaginary ones.</summary>
    public (Core[] Real, Core[]? Imaginary) Planes()
    {
        if (Complex is null)
        {
            return (Shape.Cores, null);
        }

        (Core Real, Core Imaginary)[] cores = [.. Enumerable.Range(0, Shape.SiteCount).Select(Complex.SpreadCore)];
        return (Array.ConvertAll(cores, core => core.Real), Array.ConvertAll(cores, core => core.Imaginary));
    }
}
