using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>
/// For the variables in some order: Root·ξ is standard normal, and Factor is Root's inverse. Both are lower triangles,
/// so row k of Root is variable k given those before it.
/// </summary>
internal sealed record Whitening(int[] Order, HostMatrix Root, HostMatrix Factor);

/// <summary>
/// A normal distribution in the variables ξ = (x − mean)/scale, whose scales give its matrix a unit diagonal. Nothing
/// that is computed from it then depends on the caller's units.
/// </summary>
internal sealed class NormalModel
{
    private readonly HostMatrix given;
    private readonly bool isPrecision;
    private readonly Lazy<HostMatrix> inverse;
    private Whitening latest;

    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public NormalModel(double[,] matrix, bool isPrecision, Func<NormalModel, double[]> mean)
    {
        this.isPrecision = isPrecision;
        (given, double[] roots) = MatrixFaults.Standardized(matrix, Name);
        Scales = isPrecision ? Array.ConvertAll(roots, root => 1 / root) : roots;
        Natural = Whitened([.. Enumerable.Range(0, Size)]);
        latest = Natural;
        inverse = new(() =>
            isPrecision ? Natural.Factor * Natural.Factor.Transposed : Natural.Root.Transposed * Natural.Root
        );
        Mean = mean(this);
    }

    public int Size => given.Rows;

    public double[] Mean { get; }

    public double[] Scales { get; }

    public Whitening Natural { get; }

    public HostMatrix Covariance => isPrecision ? inverse.Value : given;

    public HostMatrix Precision => isPrecision ? given : inverse.Value;

    /// <summary>The logarithm of the density at the mean, in the caller's units.</summary>
    public double LogPeak =>
        Enumerable
            .Range(0, Size)
            .Sum(axis => Math.Log(Natural.Root[axis, axis] / Math.Sqrt(Math.Tau)) - Math.Log(Scales[axis]));

    private string Name => isPrecision ? "precision" : "covariance";

    /// <summary>The standard deviation of ξ.</summary>
    public double Deviation(int axis) => isPrecision ? Summed.Length(Natural.Factor.Row(axis)) : 1;

    public ScaledAxis AxisOf(Grid grid, int axis) => new(grid.Axes[axis], Mean[axis], Scales[axis]);

    public Whitening In(int[] order)
    {
        // Threads may share a model, and any of them may leave its result here.
        Whitening? known = Array.Find([Natural, latest], whitening => whitening.Order.SequenceEqual(order));
        known ??= Whitened(order);
        latest = known;
        return known;
    }

    private Whitening Whitened(int[] order)
    {
        // A precision matrix is factorized from its last variable back.
        int[] rows = isPrecision ? [.. Enumerable.Reverse(order)] : order;
        HostMatrix lower = Cholesky.Factor(given.Picked(rows, rows), out Breakdown? breakdown);
        if (breakdown is not null)
        {
            throw MatrixFaults.NotDefinite(breakdown, rows, Name, isPrecision);
        }

        int[] backward = [.. Enumerable.Range(0, Size).Reverse()];
        HostMatrix root = isPrecision ? lower.Transposed.Picked(backward, backward) : Cholesky.Inverse(lower);
        return new Whitening(order, root, isPrecision ? Cholesky.Inverse(root) : lower);
    }
}
