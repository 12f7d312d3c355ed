using Qtt.Trains;
using Qtt.Transforms;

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
    )
    {
        ArgumentNullException.ThrowIfNull(train);
        options ??= new TransformOptions();
        Grid grid = train.RequireGrid();
        AxisTransform Forward(int axis)
        {
            Axis line = grid.Axes[axis];
            Axis target = SpectrumOf(line, options.Convention);
            return options.Convention == FourierConvention.Dft
                ? new(axis, target, -1, Turns.Zero, Turns.Zero, new WideNumber(1))
                : new(axis, target, -1, Turns.OffsetOf(line), Centred(line), SpacingOf(line));
        }

        return Transform(train, Array.ConvertAll(options.AxesOn(grid), Forward), options.Rounding, cancellation);
    }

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
    )
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        options ??= new TransformOptions();
        Grid own = spectrum.RequireGrid();
        if (grid is not null && grid.Dimensions != own.Dimensions)
        {
            throw new QttInputException($"the spectrum has {own.Dimensions} variables, but the grid {grid.Dimensions}");
        }

        AxisTransform Backward(int axis)
        {
            Axis line = own.Axes[axis];
            Axis target = grid?.Axes[axis] ?? SpectrumOf(line, options.Convention);
            bool isDft = options.Convention == FourierConvention.Dft;
            bool isDual = isDft || Math.Abs((target.Width * line.Spacing) - 1) <= 1e-12;
            if (!isDual || target.Base != line.Base || target.Digits != line.Digits)
            {
                throw new QttInputException(
                    $"variable {axis + 1} of the spectrum, {own.Line(axis)}, is not the transform of {new Grid([target])}"
                );
            }

            Turns start = grid is null ? Centred(line) : Turns.OffsetOf(target);
            return isDft
                ? new(axis, target, 1, Turns.Zero, Turns.Zero, new WideNumber(1).Over(CountOf(line)))
                : new(axis, target, 1, OffsetOf(line), start, SpacingOf(line));
        }

        return Transform(spectrum, Array.ConvertAll(options.AxesOn(own), Backward), options.Rounding, cancellation);
    }

    /// <summary>
    /// h·Σ f(y)·g(x − y) on the train's grid, with the kernel g zero outside its own. That has a variable for each axis
    /// acted on, with the same spacing, and a point at 0 if it reached there.
    /// </summary>
    public static RoundingResult Convolve(
        TensorTrain train,
        TensorTrain kernel,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(train);
        ArgumentNullException.ThrowIfNull(kernel);
        options ??= new TransformOptions();
        Grid grid = train.RequireGrid();
        Convolution convolution = new(grid, kernel.RequireGrid(), options);
        BalancedTrain entries = convolution.Entries(Moved(kernel, convolution.KernelLayout, cancellation).Balanced);
        TrainOperator matrix = new(new TensorTrain(entries, null), convolution.Layout);
        if (!grid.Equals(convolution.Layout))
        {
            matrix = matrix.Reordered(grid, cancellation);
        }

        return matrix.Apply(train, options.Rounding, cancellation);
    }

    /// <summary>The same for complex trains.</summary>
    public static ComplexResult ConvolveComplex(
        ComplexTrain train,
        ComplexTrain kernel,
        TransformOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(train);
        ArgumentNullException.ThrowIfNull(kernel);
        options ??= new TransformOptions();
        Grid grid = train.RequireGrid();
        Convolution convolution = new(grid, kernel.RequireGrid(), options);
        ComplexCores own = kernel.InLayout(convolution.KernelLayout, cancellation).Cores;
        ComplexTrain entries = new(convolution.Entries(own), null);
        ComplexOperator matrix = new ComplexOperator(entries, convolution.Layout).Round(
            new() { Tolerance = 0 },
            cancellation
        );
        ComplexResult result = matrix.Apply(
            train.InLayout(convolution.Layout, cancellation),
            options.Rounding,
            cancellation
        );
        return result.With(result.Train.InLayout(grid, cancellation));
    }

    private static TensorTrain Moved(TensorTrain train, Grid layout, CancellationToken cancellation) =>
        layout.Equals(train.Grid) ? train : train.Reorder(layout, new() { Tolerance = 0 }, cancellation).Train;

    private static WideNumber CountOf(Axis axis) => WideNumber.Product(Enumerable.Repeat(axis.Base, axis.Digits));

    private static WideNumber SpacingOf(Axis axis) => new WideNumber(axis.Width).Over(CountOf(axis));

    private static Turns Centred(Axis axis) => new(-(axis.Count / 2), axis.Count);

    /// <summary>
    /// In an odd base the ends of a centred axis are rounded, but its points stand for whole frequencies.
    /// </summary>
    private static Turns OffsetOf(Axis axis)
    {
        double centred = -(double)(axis.Count / 2) / (double)axis.Count;
        return Math.Abs((axis.Lower / axis.Width) - centred) <= 8 * Precision.Epsilon
            ? Centred(axis)
            : Turns.OffsetOf(axis);
    }

    internal static Axis SpectrumOf(Axis axis, FourierConvention convention)
    {
        bool isDft = convention == FourierConvention.Dft;
        double lower = isDft ? 0 : -(double)(axis.Count / 2) / axis.Width;
        double upper = isDft ? (double)axis.Count : (double)((axis.Count + 1) / 2) / axis.Width;
        if (!double.IsFinite(upper - lower))
        {
            throw new QttInputException($"the frequencies of {new Grid([axis])} are beyond the range of a double");
        }

        return new Axis(lower, upper, axis.Digits, axis.Base);
    }

    private static ComplexResult Transform(
        ComplexTrain train,
        AxisTransform[] transforms,
        RoundingOptions options,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        if (transforms.Any(transform => transform.Target.Base > FourierCores.LargestBase))
        {
            throw new QttInputException($"a Fourier transform takes a base of up to {FourierCores.LargestBase}");
        }

        if (options.Norm == ErrorNorm.Max)
        {
            throw new QttInputException($"a Fourier transform holds the RMS error alone, not the max norm");
        }

        Grid plain = grid.Unfused.MonotoneAlong(transforms.Select(transform => transform.Axis));
        ComplexResult result = new(train.InLayout(plain, cancellation), 0, false);
        RoundingOptions each = options with { Tolerance = options.Tolerance / transforms.Length };
        foreach (AxisTransform transform in transforms)
        {
            ComplexResult next = FourierSweep.Run(result.Train, transform, each, cancellation);
            result = new(
                next.Train,
                result.RelativeError + next.RelativeError,
                result.ReachedMaxRank || next.ReachedMaxRank
            );
            grid = grid.Transformed(transform.Axis, transform.Target);
        }

        // Fused cores are fused again. Digits that were out of order stay sorted, which costs no more swaps.
        return grid.Unfused.Equals(result.Train.Grid) ? result.With(result.Train.InLayout(grid, cancellation)) : result;
    }
}
