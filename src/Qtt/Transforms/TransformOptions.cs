namespace Qtt;

/// <summary>How to transform or convolve.</summary>
public sealed record TransformOptions
{
    /// <summary>The axes to act on, counted from 0; all if null.</summary>
    public IReadOnlyList<int>? Axes { get; init; }

    /// <summary>For a Fourier transform.</summary>
    public FourierConvention Convention { get; init; }

    /// <summary>
    /// For an inverse transform: where its result lies, in place of where the spectrum came from. There is one interval
    /// for each variable acted on, or one for all. By the continuous convention, the width must be 1 over the spacing
    /// of the frequencies.
    /// </summary>
    public IReadOnlyList<(double Lower, double Upper)>? Domains { get; init; }

    /// <summary>For a convolution: whether the train repeats beyond its grid, or is zero there.</summary>
    public Boundary Boundary { get; init; }

    /// <summary>The relative error allowed in all, a cap on the ranks, and the device.</summary>
    public RoundingOptions Rounding { get; init; } = new() { Tolerance = 1e-13 };

    internal int[] AxesOn(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(Rounding);
        Rounding.Validate();
        if (!Enum.IsDefined(Convention) || !Enum.IsDefined(Boundary))
        {
            throw new QttInputException($"the convention or the boundary is not one of its enumeration");
        }

        int[] axes = [.. Axes ?? Enumerable.Range(0, grid.Dimensions)];
        Array.ForEach(axes, axis => grid.Line(axis));
        if (axes.Length == 0 || axes.Distinct().Count() < axes.Length)
        {
            throw new QttInputException($"a transform needs at least one axis, and each only once");
        }

        return axes;
    }

    /// <summary>The points that <see cref="Domains"/> gives each variable acted on; none without it.</summary>
    internal Dictionary<int, Axis> WindowsOn(Grid grid)
    {
        int[] axes = AxesOn(grid);
        if (Domains is null)
        {
            return [];
        }

        if (Domains.Count != 1 && Domains.Count != axes.Length)
        {
            throw new QttInputException(
                $"{Setting.Domain} has {Domains.Count} intervals; give one, or one for each transformed variable ({axes.Length})"
            );
        }

        Axis Window(int axis, int place)
        {
            (double lower, double upper) = Domains[place % Domains.Count];
            return new(lower, upper, grid.Axes[axis].Digits, grid.Axes[axis].Base);
        }

        return axes.Zip(axes.Select(Window)).ToDictionary();
    }

    internal void RequireNoDomain()
    {
        if (Domains is not null)
        {
            throw new QttInputException($"{Setting.Domain} is only for an inverse transform that is given no grid");
        }
    }
}
