using Qtt.Devices.Cpu;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// What the error of an integral needs to know of a train's magnitudes. A <see cref="MagnitudeSample"/> tells it, but
/// takes several factorizations of every core. A large train is spared those if a few points show it to be of one sign,
/// since its mean magnitude is then its mean.
/// </summary>
internal sealed class Glimpse
{
    // The whole sample of a smaller train takes a few milliseconds.
    private const long LargeTrain = 100_000;

    // Of each kind: drawn by f², and uniform.
    private const int FewPoints = 24;

    // Gram matrices lose a mean square that is below about 1e-16 of its terms.
    private const double MostCancellation = 1e10;

    private readonly Lazy<MagnitudeSample> sample;

    public Glimpse(TensorTrain train, CancellationToken cancellation)
    {
        sample = new(() => new MagnitudeSample(train, cancellation));
        if (train.ParameterCount > LargeTrain && Grams.Of(train.Balanced, cancellation) is { } grams)
        {
            (int[][] digits, WideNumber[] values) = grams.Draw(new Random(0));
            Rms = grams.Rms;
            MeanMagnitude = grams.Mean.Abs();
            Points = digits[..FewPoints];

            // A wide background, which f² overlooks, may cancel much of the mean.
            IEnumerable<WideNumber> opposite = values[FewPoints..].Where(value => value.Sign == -grams.Mean.Sign);
            double cancelled = opposite.Sum(value => GridError.Ratio(value.Abs(), MeanMagnitude)) / FewPoints;
            IsOfOneSign = cancelled <= 0.05 && values[..FewPoints].All(value => value.Sign == grams.Mean.Sign);
        }

        if (Points is null || !IsOfOneSign)
        {
            Rms = Sample.Rms;
            MeanMagnitude = Sample.MeanMagnitude;
            Points = Sample.Digits[..(Sample.Digits.Length / 2)];
            WideNumber[] values = Evaluation.Wide(train.Balanced, [.. Points.SelectMany(point => point)], cancellation);
            IsOfOneSign = values.All(value => value.Sign == values[0].Sign);
        }
    }

    public MagnitudeSample Sample => sample.Value;

    public WideNumber Rms { get; }

    /// <summary>The mean of |f| over the grid.</summary>
    public WideNumber MeanMagnitude { get; }

    /// <summary>The digits of points that were drawn by f².</summary>
    public int[][] Points { get; }

    /// <summary>Whether it has one sign at all of those.</summary>
    public bool IsOfOneSign { get; }

    /// <summary>For the bond after each site, the mean products of the functions right of it, up to scale.</summary>
    private sealed record Grams(BalancedTrain Train, HostMatrix[] After, WideNumber Rms, WideNumber Mean)
    {
        /// <summary>Null if the train is a small difference of large terms.</summary>
        public static Grams? Of(BalancedTrain train, CancellationToken cancellation)
        {
            HostMatrix[] after = new HostMatrix[train.Cores.Length];
            ScratchMatrix forHalf = new(Environment.ProcessorCount);
            Scaled gram = Scaled.One;
            Scaled mean = Scaled.One;
            WideNumber count = new(1);
            WideNumber terms = default;
            for (int site = after.Length - 1; site >= 0; site--)
            {
                cancellation.ThrowIfCancellationRequested();
                Core core = train.Cores[site];
                after[site] = gram.Matrix;

                // Σ_s A_s·gram·A_sᵀ
                HostMatrix half = forHalf.Product(core.Tall, gram.Matrix).Reshaped(core.LeftRank, core.Wide.Columns);
                HostMatrix next = HostMatrix.Zeros(core.LeftRank, core.LeftRank);
                HostMatrix.Multiply(half, core.Wide.Transposed, next, beta: 0, Environment.ProcessorCount);
                gram = new(next, gram.Exponent + ExactAlgebra.TakeExtremeExponent(next.Values));
                mean = Lines.MeanOf(core, mean);
                count = count.Times(core.Mode);

                // The functions left of the bond have an RMS value near 1.
                double trace = Enumerable.Range(0, next.Rows).Sum(index => Math.Abs(next[index, index]));
                terms = WideNumber.Greatest(terms, new WideNumber(trace, gram.Exponent).Over(count));
            }

            WideNumber square = gram.Scalar.Over(count);
            WideNumber scale = new(1, train.Exponent);
            return square.Sign > 0 && terms.Log <= square.Times(MostCancellation).Log
                ? new(train, after, square.Sqrt().Times(scale), mean.Scalar.Times(scale))
                : null;
        }

        /// <summary>A few points drawn by f², then as many uniform ones; and their values.</summary>
        public (int[][] Digits, WideNumber[] Values) Draw(Random random)
        {
            const int Count = 2 * FewPoints;
            int[][] points = [.. Enumerable.Range(0, Count).Select(_ => new int[After.Length])];
            long[] exponents = new long[Count];
            ScratchMatrix forBranches = new();
            ScratchMatrix forDuals = new();
            ScratchMatrix forPrefixes = new();
            HostMatrix prefixes = HostMatrix.Of(Count, 1, (_, _) => 1);
            foreach ((int site, Core core) in Train.Cores.Index())
            {
                HostMatrix branches = forBranches
                    .Product(prefixes, core.Wide)
                    .Reshaped(Count * core.Mode, core.RightRank);
                HostMatrix duals = forDuals.Product(branches.RowRange(0, FewPoints * core.Mode), After[site]);
                prefixes = forPrefixes.Shaped(Count, core.RightRank);
                for (int point = 0; point < Count; point++)
                {
                    int first = point * core.Mode;
                    int digit =
                        point < FewPoints
                            ? ByMass(branches.RowRange(first, core.Mode), duals.RowRange(first, core.Mode), random)
                            : random.Next(core.Mode);
                    points[point][site] = digit;
                    branches.Row(first + digit).CopyTo(prefixes.Row(point));
                    exponents[point] += ExactAlgebra.TakeExtremeExponent(prefixes.Row(point));
                }
            }

            return (
                points,
                [.. exponents.Select((own, point) => new WideNumber(prefixes[point, 0], own + Train.Exponent))]
            );
        }

        /// <summary>A row, drawn in proportion to its product with its dual.</summary>
        private static int ByMass(HostMatrix rows, HostMatrix duals, Random random)
        {
            int chosen = 0;
            double total = 0;
            for (int row = 0; row < rows.Rows; row++)
            {
                double mass = Math.Abs(Summed.Products(rows.Row(row), duals.Row(row)));
                total += mass;
                chosen = random.NextDouble() * total < mass ? row : chosen;
            }

            return chosen;
        }
    }
}
