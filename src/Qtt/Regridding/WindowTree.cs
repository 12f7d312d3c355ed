using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>The RMS errors that a fit may make, in the units of its lines.</summary>
/// <param name="Aim">What to reach.</param>
/// <param name="Noise">What to accept where many windows are rough, since that is the train's own error.</param>
/// <param name="Crest">The lines' largest value over their RMS value.</param>
internal sealed record Allowance(double Aim, double Noise, double Crest);

/// <summary>
/// Lines on the points of another axis, at any ratio to their own. Each digit of that axis splits the windows on which
/// they are not yet polynomials, and the train is put together from the leaves.
/// </summary>
internal sealed class WindowTree(
    Workspace workspace,
    Patchwork source,
    Frame frame,
    Allowance allowance,
    CancellationToken cancellation
)
{
    private const int Length = Patchwork.Length;

    // So many rough windows on one level are no longer a few features.
    private const int ManyWindows = 64;

    // A level holds no more rows than this, which take about a second.
    private const int MostRows = 1 << 15;
    private const int LeastOfMostWindows = 1024;

    // Roughness above this share of the largest value is the function's own.
    private const double MostNoise = 1e-5;

    // An error in a narrow window counts little in the mean, but a point has a limit of its own.
    private const double MostAtPoints = 10;

    // What the assembly may drop, as a share of a window's allowance.
    private const double ShareOfAssembly = 0.05;

    // A single point is a window far narrower than any cell.
    public const int BitsOfPoint = 64;

    // Nodes beyond the degree show how far a window is from a polynomial, and those at its ends see any kink.
    private static readonly double[] Nodes = [.. ChebyshevNodes.Lobatto(32).Order()];
    private static readonly double[] Shares = Array.ConvertAll(Nodes, node => (node + 1) / 2);
    private static readonly HostMatrix ToValues = new HostMatrix(
        UnitLegendre.At(Length, Nodes),
        Nodes.Length,
        Length
    ).Transposed;
    private static readonly HostMatrix ToCoefficients = Fitting();

    private readonly int mode = frame.To.Base;
    private readonly int lineCount = source.Whole.Rows.Rows;
    private double squaredError;
    private double largestError;
    private double largestValue;

    /// <summary>Null if a level has too many rough windows.</summary>
    public Fit? Build()
    {
        List<Window[]> levels = [];
        Window[] windows = [Fitted([source.Whole], frame.Offset << BitsOfPoint, 0)];
        while (windows.Length > 0)
        {
            int level = levels.Count;
            levels.Add(windows);
            if (Rough(windows, level) is not { } rough)
            {
                return null;
            }

            windows = [.. rough.SelectMany(window => Parts(window, level))];
        }

        Core[] cores = Assembled(levels);
        return new Fit(
            cores,
            Math.Sqrt(squaredError),
            largestError == 0 ? 0 : largestError / Math.Max(largestValue, largestError)
        );
    }

    private static HostMatrix Fitting()
    {
        double[] OfNode(int node) =>
            ChebyshevNodes.FromLobatto([.. Nodes.Select((_, at) => at == Nodes.Length - 1 - node ? 1.0 : 0)]);

        double[][] series = [.. Enumerable.Range(0, Nodes.Length).Select(OfNode)];
        HostMatrix inChebyshev = HostMatrix.Of(Nodes.Length, Length, (node, degree) => series[node][degree]);
        return inChebyshev * new HostMatrix(UnitLegendre.OfChebyshev(Length), Length, Length);
    }

    private static double LongestColumn(HostMatrix matrix)
    {
        double[] squares = new double[matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd<double>(matrix.Row(row), matrix.Row(row), squares, squares);
        }

        return Math.Sqrt(squares.Max());
    }

    private double ShareOf(int level) => Math.Pow(mode, -level);

    private BigInteger LengthOf(int level) =>
        (frame.Stride * BigInteger.Pow(mode, frame.To.Digits - level)) << BitsOfPoint;

    private double Leeway(int level) =>
        Math.Clamp(1 / Math.Sqrt(ManyWindows * ShareOf(level)), 1, MostAtPoints * allowance.Crest);

    private IEnumerable<Window> Parts(Window window, int level)
    {
        BigInteger length = LengthOf(level + 1);
        return Enumerable
            .Range(0, mode)
            .Select(digit => Fitted(window.Patches, window.Start + (digit * length), level + 1));
    }

    private Window Fitted(List<WindowPatch> around, BigInteger start, int level)
    {
        cancellation.ThrowIfCancellationRequested();
        BigInteger length = level == frame.To.Digits ? 1 : LengthOf(level);
        List<WindowPatch> patches = source.Covering(around, start, length, allowance.Aim / 4);
        HostMatrix values = source.Values(patches, start, length, Shares);
        largestValue = Math.Max(largestValue, LongestColumn(values));
        HostMatrix coefficients = values * ToCoefficients;
        HostMatrix.Multiply(coefficients, ToValues, values, beta: -1);
        double ofPatches = patches.Max(patch => patch.Residual);
        return new Window(start, patches)
        {
            Coefficients = coefficients,
            Rms = (Summed.Length(values.Values) / Math.Sqrt(Nodes.Length)) + ofPatches,
            Max = (2 * LongestColumn(values)) + (AnyTrain.UsualCrest * ofPatches),
        };
    }

    /// <summary>Marks the windows that must be split, and counts the errors of the others.</summary>
    private Window[]? Rough(Window[] windows, int level)
    {
        Window[] Above(double error) =>
            level == frame.To.Digits ? [] : Array.FindAll(windows, window => window.Rms > error * Leeway(level));

        Window[] rough = Above(allowance.Aim);
        rough = rough.Length < ManyWindows ? rough : Above(allowance.Noise);
        int most = Math.Max(ManyWindows, Math.Max(LeastOfMostWindows, MostRows / lineCount) / mode);
        rough = [.. rough.OrderByDescending(window => window.Rms)];

        // Cores from elsewhere may have far more noise than they say. What is not split counts in the error.
        if (
            rough.Length > most
            && rough[most].Rms > Math.Max(MostNoise * largestValue, allowance.Noise * AnyTrain.UsualCrest)
        )
        {
            return null;
        }

        foreach (Window window in rough.Take(most))
        {
            window.IsSplit = true;
        }

        foreach (Window leaf in windows.Where(window => !window.IsSplit))
        {
            squaredError += leaf.Rms * leaf.Rms * ShareOf(level);
            largestError = Math.Max(largestError, leaf.Max);
        }

        return Array.FindAll(windows, window => window.IsSplit);
    }

    /// <summary>
    /// From the last digit up. Each bond holds the polynomials, and then a basis of the split windows.
    /// </summary>
    private Core[] Assembled(List<Window[]> levels)
    {
        Core narrowing = CellRule.Narrowing(Length, mode);
        Core[] cores = [.. Enumerable.Repeat(narrowing, frame.To.Digits)];
        int width = Length;
        for (int level = levels.Count - 2; level >= 0; level--)
        {
            HostMatrix basis = BasisOf(levels[level], levels[level + 1], level, width);
            double Entry(int left, int digit, int right)
            {
                if (left >= Length)
                {
                    return basis[left - Length, (digit * width) + right];
                }

                return right < Length ? narrowing[left, digit, right] : 0;
            }

            cores[level] = Core.Of(Length + basis.Rows, mode, width, Entry);
            width = cores[level].LeftRank;
        }

        cores[^1] = cores[^1].ClosedBy(new HostMatrix(UnitLegendre.At(Length, -1), Length, 1));
        return [new Core(1, lineCount, width, levels[0][0].Coefficients.Values), .. cores];
    }

    /// <summary>A row for each function that the split windows need, in which they get their coefficients.</summary>
    private HostMatrix BasisOf(Window[] windows, Window[] parts, int level, int width)
    {
        Window[] split = Array.FindAll(windows, window => window.IsSplit);
        HostMatrix stacked = HostMatrix.Of(mode * width, split.Length * lineCount, (row, column) =>
        {
            HostMatrix part = parts[(column / lineCount * mode) + (row / width)].Coefficients;
            return row % width < part.Columns ? part[column % lineCount, row % width] : 0;
        });
        Cut cut = new(ShareOfAssembly * allowance.Aim * Leeway(level), Precision.LeftByQr);
        DeviceMatrix matrix = workspace.Upload(stacked.Values, stacked.Rows, stacked.Columns);
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Qr, matrix, cut);
        double[] functions = workspace.Download(basis);
        HostMatrix shares = new(workspace.Download(weights), outcome.Rank, stacked.Columns);
        workspace.Release(matrix, basis, weights);

        double scale = Math.Sqrt(mode);
        squaredError += outcome.Discarded * outcome.Discarded * ShareOf(level + 1);
        largestError = Math.Max(largestError, AnyTrain.UsualCrest * outcome.Discarded);
        foreach ((int index, Window window) in split.Index())
        {
            window.Coefficients = HostMatrix.Of(lineCount, Length + shares.Rows, (line, function) =>
                function < Length ? 0 : shares[function - Length, (index * lineCount) + line] / scale
            );
        }

        TensorPrimitives.Multiply(functions, scale, functions);
        return new HostMatrix(functions, outcome.Rank, stacked.Rows);
    }

    private sealed record Window(BigInteger Start, List<WindowPatch> Patches)
    {
        /// <summary>A row for each line, in the functions of its level's bond.</summary>
        public HostMatrix Coefficients { get; set; }

        /// <summary>The error of its polynomials.</summary>
        public double Rms { get; init; }

        public double Max { get; init; }

        public bool IsSplit { get; set; }
    }
}
