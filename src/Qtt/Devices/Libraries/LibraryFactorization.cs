namespace Qtt.Devices.Libraries;

/// <summary>
/// <see cref="Workspace.Factorize"/> for large matrices on a card, where products are far cheaper than anything else.
/// What it drops is measured from the matrix, and not taken on trust from its overlaps.
/// </summary>
internal static class LibraryFactorization
{
    // Overlaps hold squares, down to those of round-off.
    private const double LeastNorm = 1e-100;
    private const double GreatestNorm = 1e100;

    /// <summary>Null, with A as it was, if the workspace must do it by its own means.</summary>
    public static Outcome? Try(
        Workspace workspace,
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    ) =>
        kind != Factorization.InverseSvd && workspace.LibraryFor(kind, a.Rows, a.Columns) is { } library
            ? Try(workspace, library, kind, a, basis, weights, cut)
            : null;

    public static Outcome? Try(
        Workspace workspace,
        IDenseLibrary library,
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    )
    {
        int most = Math.Min(a.Rows, a.Columns);
        using Held left = basis is { } given ? new(given, null) : new(workspace.Allocate(most, a.Rows), workspace);
        using Held right = weights is { } own ? new(own, null) : new(workspace.Allocate(most, a.Columns), workspace);
        using Factors factors = new(workspace, library, a, left.Matrix, right.Matrix);
        bool isSvd = kind == Factorization.Svd;

        // The cap of an SVD does not hold for the QR ahead of it.
        Cut ofQr = isSvd ? cut with { MaxRank = most } : cut;
        if (ofQr.KeepsAll(a))
        {
            factors.TakeAll();
        }
        else
        {
            factors.TakeNone();
        }

        double norm = factors.Norm;
        if (norm is not (> LeastNorm and < GreatestNorm))
        {
            return null;
        }

        double threshold = cut.Threshold(norm);
        if (!ofQr.KeepsAll(a))
        {
            double rest = Math.Max(isSvd ? Precision.ShareOfQr * threshold : threshold, Precision.LeftByQr * norm);
            OverlapQr.Run(factors, rest, Math.Min(most, ofQr.MaxRank));
        }

        if (isSvd)
        {
            OverlapSvd.Run(factors, threshold, cut.MaxRank);
        }

        (int rank, double discarded) = factors.Truncated(threshold, cut.MaxRank);
        return factors.HasFailed ? null : new Outcome(rank, discarded, norm);
    }
}
