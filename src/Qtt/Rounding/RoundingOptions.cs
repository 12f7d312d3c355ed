using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt;

/// <summary>How ranks are lowered.</summary>
public enum RoundingMethod
{
    /// <summary>The fastest for the device: on the CPU, pivoted QR inside a recursion and an SVD at its end.</summary>
    Auto,

    /// <summary>A singular value decomposition at every bond, every time.</summary>
    Svd,

    /// <summary>Two-site variational sweeps. They gain most where a rank cap binds.</summary>
    Variational,
}

/// <summary>How far, and where, to round.</summary>
public sealed record RoundingOptions
{
    /// <summary>
    /// The error allowed, relative to the norm. Whatever is asked, what lies under round-off is dropped.
    /// </summary>
    public double Tolerance { get; init; } = 1e-12;

    /// <summary>The largest rank to keep, even if the tolerance is then missed.</summary>
    public int? MaxRank { get; init; }

    /// <summary>How to lower the ranks.</summary>
    public RoundingMethod Method { get; init; }

    /// <summary>
    /// What the tolerance holds. Variational rounding holds the RMS error alone, and so refuses
    /// <see cref="ErrorNorm.Max"/>.
    /// </summary>
    public ErrorNorm Norm { get; init; }

    /// <summary>Where to run; the CPU if null.</summary>
    public Device? Device { get; init; }

    /// <summary>Whether the cap stands in place of a tolerance, so that reaching it is no failure.</summary>
    internal bool CapIsChoice { get; init; }

    internal int Threads { get; init; } = WorkspaceLimits.Default.Threads;

    internal Truncation Truncation =>
        new(0, Tolerance, MaxRank ?? int.MaxValue) { PointFactor = Norm.PointFactor(Tolerance) };

    internal TrainEngine OpenEngine(CancellationToken cancellation, bool isComplex = false)
    {
        Validate();
        if (isComplex && Method == RoundingMethod.Variational)
        {
            throw new QttInputException($"variational rounding takes real trains only");
        }

        Device device = Device ?? Device.Cpu;
        WorkspaceLimits limits = WorkspaceLimits.Default with { Threads = Threads };
        return new(isComplex ? new ComplexDevice(device) : device, limits, cancellation) { Method = Method };
    }

    internal void Validate()
    {
        if (!Enum.IsDefined(Norm))
        {
            throw new QttInputException($"{Norm} is not an error norm");
        }

        if (Norm == ErrorNorm.Max && Method == RoundingMethod.Variational)
        {
            throw new QttInputException($"variational rounding holds the RMS error alone, not the max norm");
        }

        if (!Enum.IsDefined(Method))
        {
            throw new QttInputException($"{Method} is not a rounding method");
        }

        if (!(Tolerance is >= 0 and < 1))
        {
            throw new QttInputException($"the tolerance must be at least 0 and below 1, not {Tolerance}");
        }

        if (MaxRank < 1)
        {
            throw new QttInputException($"the largest rank must be at least 1, not {MaxRank}");
        }
    }
}
