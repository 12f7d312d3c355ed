namespace Qtt;

/// <summary>Fourier transforms and convolutions, in any base and layout.</summary>
public static class TrainTransforms
{
    /// <summary>
    /// The Fourier transform. Each variable's digits come out in reverse order, which the result's grid records;
    /// putting them back can raise the ranks without bound.
    /// </summary>
    public static ComplexResult Fourier(
        ComplexTrain train,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    ) => new(ComplexTrain.WorkableOf(train, cancellation).Fourier(options ?? new TransformOptions(), cancellation));

    /// <summary>The inverse transform, back to a grid's points. The layout follows from the spectrum's.</summary>
    /// <param name="spectrum">A transform, or any train on its points.</param>
    /// <param name="grid">
    /// The grid from which it came. If null, each variable is centred on 0, or for the DFT on [0, N).
    /// </param>
    /// <param name="options">The same axes and convention as for the transform.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ComplexResult InverseFourier(
        ComplexTrain spectrum,
        Grid? grid,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            ComplexTrain
                .WorkableOf(spectrum, cancellation)
                .InverseFourier(grid, options ?? new TransformOptions(), cancellation)
        );

    /// <summary>
    /// The inverse transform, back to where the spectrum came from, which it remembers through algebra and files. By
    /// default it undoes every variable that was transformed, each by the convention that was used.
    /// </summary>
    public static ComplexResult UndoFourier(
        ComplexTrain spectrum,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            ComplexTrain
                .WorkableOf(spectrum, cancellation)
                .UndoFourier(options ?? new TransformOptions(), insistsOnConvention: false, cancellation)
        );

    /// <summary>
    /// h·Σ f(y)·g(x − y) on the train's grid, with the kernel g zero outside its own. That has a variable for each axis
    /// acted on, with the same spacing, and a point at 0 if it reached there.
    /// </summary>
    public static RoundingResult Convolve(
        TensorTrain train,
        TensorTrain kernel,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            TensorTrain
                .WorkableOf(train, cancellation)
                .Convolve(TensorTrain.WorkableOf(kernel, cancellation), options ?? new TransformOptions(), cancellation)
        );

    /// <summary>The same for complex trains.</summary>
    public static ComplexResult ConvolveComplex(
        ComplexTrain train,
        ComplexTrain kernel,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            ComplexTrain
                .WorkableOf(train, cancellation)
                .Convolve(
                    ComplexTrain.WorkableOf(kernel, cancellation),
                    options ?? new TransformOptions(),
                    cancellation
                )
        );
}
