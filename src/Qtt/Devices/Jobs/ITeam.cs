namespace Qtt.Devices.Jobs;

/// <summary>A dense matrix to be written as Basisᵀ·Weights, by an SVD or by something quicker.</summary>
internal readonly record struct Splitting(
    long Matrix,
    int Rows,
    int Columns,
    long Basis,
    long Weights,
    Cut Cut,
    bool BySvd,
    long Scratch,
    long ScratchLength
);

/// <summary>
/// Whoever runs a <see cref="JobProgram{TTeam}"/>: a host thread, or a group of a card's threads that all make the same
/// calls. What a call writes may be read only after the next <see cref="Sync"/>.
/// </summary>
internal interface ITeam
{
    /// <summary>A number of the job's <see cref="Ledger"/>.</summary>
    double Read(int place);

    void Note(int place, double value);

    void Multiply(Product product);

    /// <summary>The rank is zero if the split failed, or if its scratch is too short.</summary>
    Outcome Split(Splitting splitting);

    void Sync();
}
