namespace Qtt.Devices;

/// <summary>
/// What lets work go on without waiting to learn a rank. Its matrices are padded with zeros to shapes that the host
/// knows. They lie in a real workspace, where a complex one has its imaginary plane some doubles further on.
/// </summary>
internal interface IPaddedQueue
{
    /// <summary>Whether one group does such a factorization, soon enough for a wait to matter.</summary>
    bool IsBrief(Factorization kind, int rows, int columns);

    /// <summary>
    /// A brief <see cref="Workspace.Factorize"/>, for which rows of zeros cost nothing. Both factors get zeros from the
    /// rank on, up to the least of A's sides and the cut's cap.
    /// </summary>
    Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut,
        PlaneGaps gaps
    );

    /// <summary>The target gets the source's real rows, each times its <see cref="LongRows.Weight"/>.</summary>
    void WeighRows(in DeviceMatrix source, in DeviceMatrix target, double limit);

    /// <summary>Sends all that is queued, after which released memory is free.</summary>
    void Flush();
}

/// <summary>From the real plane to the imaginary one, for a matrix and its factors. Real ones have zeros.</summary>
internal readonly record struct PlaneGaps(int Matrix, int Basis, int Weights);
