using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// One-sided Jacobi by one group: rotates the columns of [Rᵀ; Q] until those of Rᵀ are orthogonal. Several threads
/// share each pair. A complex pair is rotated as a real one, once a phase has made its product real.
/// </summary>
internal static class JacobiSvd
{
    // Convergence is quadratic and takes about ten sweeps at most; this only bounds the loop.
    public const int MaxSweeps = 100;

    /// <summary>Returns whether it converged.</summary>
    public static bool Run(Slab shared, Slab work, FactorLayout layout, int count)
    {
        RoundRobin games = new((count + 1) >> 1);

        // Each task has a quad of partial sums, and each reads all those of its pair.
        int balanced = (int)Math.Sqrt(4.0 * layout.Joined.Quads);
        int threads = Math.Min(Group.DimX, layout.Partials.Length >> 1);
        int parts = Math.Max(1, Math.Min(threads / Math.Max(1, games.Tables), balanced));
        Crew crew = new(games.Tables, parts);
        double rotations = count - 1;
        for (int sweep = 0; (sweep < MaxSweeps) & (rotations > 0); sweep++)
        {
            double own = 0;
            for (int round = 0; round < games.Rounds; round++)
            {
                Measure(shared, work, layout, crew, round, count);
                Group.Barrier();
                own += Rotate(shared, work, layout, crew, round);
                Group.Barrier();
            }

            rotations = GroupReduction.Sum(shared, Partials.Area, own);
        }

        return rotations <= 0;
    }

    private static void Measure(Slab shared, Slab work, FactorLayout layout, Crew crew, int round, int count)
    {
        RoundRobin games = new(crew.Columns);
        QuadMatrix weights = layout.Joined.QuadRange(0, layout.WeightQuads);
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int table = task % crew.Columns;
            int first = games.First(round, table);
            int second = games.Second(round, table);

            // With an odd count one vector has no partner, and its sums stay zero.
            Strand strand = weights.StrandOf(first, task / crew.Columns, crew.Parts);
            long end = second < count ? strand.End : 0;
            Quad sums = default;
            for (long at = strand.Start; at < end; at += strand.Step)
            {
                Quad x = work.Quads[at];
                Quad y = work.Quads[at + (second - first)];
                double imaginary = layout.IsComplex ? y.Dot(x.TimesI) : 0.0;
                sums = sums.Plus(new Quad(x.Dot(x), y.Dot(y), x.Dot(y), imaginary));
            }

            shared.Quads[crew.PlaceOf(Partials.Products / 4, table, task / crew.Columns)] = sums;
        }
    }

    /// <summary>Returns this thread's number of rotations.</summary>
    private static double Rotate(Slab shared, Slab work, FactorLayout layout, Crew crew, int round)
    {
        RoundRobin games = new(crew.Columns);
        double tolerance = Rotation.ToleranceFor(4 * layout.WeightQuads);
        double rotations = 0;
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int table = task % crew.Columns;
            long partials = crew.PlaceOf(Partials.Products / 4, table, 0);
            Quad sums = default;
            for (long at = partials; at < partials + crew.Parts; at++)
            {
                sums = sums.Plus(shared.Quads[at]);
            }

            Polar product = layout.IsComplex ? Polar.Of(sums.C, sums.D) : new Polar(sums.C, 1, 0);
            Rotation rotation = Rotation.For(sums.A, sums.B, product.Size, tolerance);
            int first = games.First(round, table);
            long toSecond = games.Second(round, table) - first;
            Strand strand = layout.Joined.StrandOf(first, task / crew.Columns, crew.Parts);
            long end = rotation.Turns ? strand.End : 0;
            for (long at = strand.Start; at < end; at += strand.Step)
            {
                Quad x = work.Quads[at];
                Quad y = work.Quads[at + toSecond];
                Quad turnedX = x;
                Quad turnedY = y;
                if (layout.IsComplex)
                {
                    // Q takes the conjugate of R's rotation, so that their product stays as it is.
                    double sine = at < layout.Basis.Start >> 2 ? product.Sine : -product.Sine;
                    turnedX = x.Turned(product.Cosine, sine);
                    turnedY = y.Turned(product.Cosine, -sine);
                }

                work.Quads[at] = rotation.First(x, turnedY);
                work.Quads[at + toSecond] = rotation.Second(turnedX, y);
            }

            rotations += rotation.Turns ? 1.0 : 0.0;
        }

        return rotations;
    }
}
