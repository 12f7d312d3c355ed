namespace Qtt;

/// <summary>
/// Other points, shifts and antiderivatives, in any base and layout. Axes count from 0. Each result carries its error,
/// and has a warning if its points did not resolve the function. Without options, a result is rounded just below the
/// train's own error.
/// </summary>
public static class TrainRegridding
{
    /// <summary>
    /// The same function on a finer or a coarser grid, or on a part of the box, in the same kind of layout.
    /// </summary>
    /// <param name="train">The function.</param>
    /// <param name="digits">One count for all variables, or one for each; null keeps them.</param>
    /// <param name="domains">One domain for all variables, or one for each, within the box; null keeps them.</param>
    /// <param name="options">How to round the result.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static TensorTrain Regrid(
        this TensorTrain train,
        IReadOnlyList<int>? digits = null,
        IReadOnlyList<(double Lower, double Upper)>? domains = null,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => TensorTrain.WorkableOf(train, cancellation).Regrid(digits, domains, Aim.Of(options), cancellation).Value.Parts;

    /// <summary>The same for a complex train.</summary>
    public static ComplexTrain Regrid(
        this ComplexTrain train,
        IReadOnlyList<int>? digits = null,
        IReadOnlyList<(double Lower, double Upper)>? domains = null,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(ComplexTrain.WorkableOf(train, cancellation).Regrid(digits, domains, Aim.Of(options), cancellation).Value);

    /// <summary>f(x − distance), which is zero where that lies outside the box, unless it is periodic.</summary>
    public static TensorTrain Shift(
        this TensorTrain train,
        double distance,
        int axis = 0,
        bool periodic = false,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        TensorTrain
            .WorkableOf(train, cancellation)
            .Shift(axis, distance, periodic, Aim.Of(options), cancellation)
            .Value.Parts;

    /// <summary>The same for a complex train.</summary>
    public static ComplexTrain Shift(
        this ComplexTrain train,
        double distance,
        int axis = 0,
        bool periodic = false,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) =>
        new(
            ComplexTrain
                .WorkableOf(train, cancellation)
                .Shift(axis, distance, periodic, Aim.Of(options), cancellation)
                .Value
        );

    /// <summary>The integral along an axis, from its lower end to each point.</summary>
    public static TensorTrain Antiderivative(
        this TensorTrain train,
        int axis = 0,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => TensorTrain.WorkableOf(train, cancellation).Antiderivative(axis, Aim.Of(options), cancellation).Value.Parts;

    /// <summary>The same for a complex train.</summary>
    public static ComplexTrain Antiderivative(
        this ComplexTrain train,
        int axis = 0,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(ComplexTrain.WorkableOf(train, cancellation).Antiderivative(axis, Aim.Of(options), cancellation).Value);
}
