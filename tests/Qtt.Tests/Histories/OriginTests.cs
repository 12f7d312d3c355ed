using Qtt.IO;

namespace Qtt.Tests.Histories;

public class OriginTests
{
    private static readonly TransformOptions Dft = new() { Convention = FourierConvention.Dft };

    [Fact]
    public void TwoTransformsAreUndoneInTurnThroughAFile()
    {
        using Scratch scratch = new();
        TensorTrain bump = TrainBuilder.Build("exp(-(x-3)^2)", Grid.Uniform(-5, 11, 10)).Train;
        TrainFile.Write(
            scratch.Path("twice.h5"),
            TrainTransforms.Fourier(TrainTransforms.Fourier(bump).Train, Dft).Train
        );
        ComplexResult once = TrainTransforms.UndoFourier(TrainFile.Read(scratch.Path("twice.h5")).ComplexTrain);
        ComplexResult back = TrainTransforms.UndoFourier(once.Train);
        Assert.Null(back.Advice());
        Assert.Equal(bump.Grid, back.Train.Grid);
        Assert.Equal(1, back.Train.Evaluate(3).Real, 1e-11);
    }

    [Fact]
    public void AnInverseSaysWhatItAssumedAndCastsNoDoubt()
    {
        ComplexResult back = TrainTransforms.UndoFourier(
            TrainBuilder.Build("exp(-x^2)", Grid.Uniform(-8, 8, 10)).Train
        );
        Assert.Contains("taken to have come from [-32, 32) by the continuous convention", back.Advice());
        Assert.Null(back.Train.Warning);
    }

    [Fact]
    public void SpectraOfDifferentOriginsAreNeverCombinedSilently()
    {
        ComplexTrain From(double lower) =>
            TrainTransforms
                .Fourier(TrainBuilder.Build("exp(-x^2)", Grid.Uniform(lower, lower + 16, 8)).Train, Dft)
                .Train;

        ComplexTrain own = From(-8);
        ComplexTrain other = From(-4);
        Dictionary<string, ComplexTrain> inputs = new() { ["a"] = own, ["b"] = other };
        ComplexTrain[] mixed =
        [
            own + other,
            own.Multiply(other).Train,
            ComplexOperator.Diagonal(own) * other,
            TrainBuilder.ComposeComplex("a*b", inputs).Train,
            TrainTransforms.ConvolveComplex(own, other).Train,
        ];
        Assert.All(mixed, train => Assert.StartsWith("spectra of different origins in variable 1", train.Warning));
        Assert.Null((own * From(-8)).Warning);
    }

    [Fact]
    public void EachVariableKeepsItsOriginInAnOuterProduct()
    {
        TensorTrain PowerFrom(double lower) =>
            TrainTransforms
                .Fourier(TrainBuilder.Build("exp(-x^2)", Grid.Uniform(lower, 8, 7)).Train)
                .Train.SquaredMagnitude();

        TensorTrain plane = TensorTrain.OuterProduct([PowerFrom(-6), PowerFrom(-7)]);
        Assert.Equal([-6, -7], TrainTransforms.UndoFourier(plane).Train.Grid.Axes.Select(axis => axis.Lower));
    }

    [Fact]
    public void ASweepOfASpectrumKeepsItsOrigin()
    {
        using Scratch scratch = new();
        scratch.Qtt("build exp(-(x-14)^2) --domain 8:20 --bits 8 -o @f.h5").Succeeded();
        scratch.Qtt("fourier @f.h5 -o @s.h5").Succeeded();
        scratch.Qtt("sweep a*s --input s=@s.h5 --param a=2 -o @all").Succeeded();
        Assert.Empty(scratch.Qtt("fourier @all/a=2.h5 --inverse -o @back.h5").Succeeded().Errors);
        Assert.Equal(2, TrainFile.Read(scratch.Path("back.h5")).ComplexTrain.Evaluate(14).Real, 1e-10);
    }
}
