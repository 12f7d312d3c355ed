using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.DeviceTrains;

/// <summary>
/// A core in device memory, dense in (left, digit, right) or, when mirrored, in (right, digit, left).
/// </summary>
internal readonly record struct DeviceCore(long Offset, int LeftRank, int Mode, int RightRank, bool IsMirrored = false)
{
    /// <summary>The same memory with the bonds swapped, so that one sweep serves both directions.</summary>
    public DeviceCore Mirrored => new(Offset, RightRank, Mode, LeftRank, !IsMirrored);

    public CoreShape Shape => new(LeftRank, Mode, RightRank);

    public DeviceMatrix Memory => DeviceMatrix.Dense(Offset, 1, LeftRank * Mode * RightRank);

    /// <summary>From one digit's slice to the next.</summary>
    public int DigitStride => IsMirrored ? LeftRank : RightRank;

    /// <summary>The core whose right index counts the rows of a basis with columns (digit, left).</summary>
    public static DeviceCore OfBasis(in DeviceMatrix basis, int mode) =>
        new(basis.Offset, basis.Columns / mode, mode, basis.Rows, true);

    /// <summary>Takes over a basis with columns (digit, left), and keeps only the leading left indices.</summary>
    public static DeviceMatrix Narrowed(Workspace workspace, in DeviceMatrix basis, int mode, int leftRank)
    {
        if (basis.Columns == mode * leftRank)
        {
            return basis;
        }

        int slices = basis.Rows * mode;
        DeviceMatrix narrow = workspace.Allocate(basis.Rows, (long)mode * leftRank);
        DeviceMatrix kept = basis.Reshaped(slices, basis.Columns / mode).ColumnRange(0, leftRank);
        workspace.Copy(kept, narrow.Reshaped(slices, leftRank));
        workspace.Release(basis);
        return narrow;
    }

    /// <summary>Its real part, or as part 1 its imaginary one, in the workspace's planes.</summary>
    public DeviceCore InPlane(Workspace workspace, int part) =>
        workspace.Parts == 1 ? this : this with { Offset = ComplexWorkspace.PlaneOf(Offset, imaginary: part == 1) };

    /// <summary>left × right, for one digit.</summary>
    public DeviceMatrix Slice(int digit) =>
        IsMirrored
            ? new(Offset + ((long)digit * LeftRank), LeftRank, RightRank, 1, Mode * LeftRank)
            : new(Offset + ((long)digit * RightRank), LeftRank, RightRank, Mode * RightRank, 1);

    /// <summary>target[(digit, row), right] = α·Σ carry[row, left]·core[left, digit, right].</summary>
    public void Absorb(Workspace workspace, in DeviceMatrix carry, in DeviceMatrix target, double alpha)
    {
        Repeat eachDigit = new(Mode, 0, DigitStride, carry.Rows * target.RowStride);
        workspace.Multiply(carry, Slice(0), target.RowRange(0, carry.Rows), alpha, 0, eachDigit);
    }

    /// <summary>The same in a new matrix.</summary>
    public DeviceMatrix Absorb(Workspace workspace, in DeviceMatrix carry)
    {
        DeviceMatrix target = workspace.Allocate((long)Mode * carry.Rows, RightRank);
        Absorb(workspace, carry, target, 1);
        return target;
    }
}
