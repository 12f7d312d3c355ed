using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Methods;

/// <summary>T(0)(G) … T(m)(G) of one train G, in one orthonormal basis that is capped at rare points.</summary>
/// <param name="Mixing">Row k writes T(k)(G) in the basis.</param>
/// <param name="Cores">The basis, from its own index to the end of the train.</param>
/// <param name="Sites">The weights that those cores carry.</param>
internal sealed record PolynomialStack(HostMatrix Mixing, DeviceCore[] Cores, SiteWeights Sites)
{
    private const double Cap = 8;

    /// <summary>
    /// The sizes say how much each polynomial counts, and in those terms all may be off by so much together. The
    /// argument is built to the error that it is given.
    /// </summary>
    public static PolynomialStack Of(
        LoadContext context,
        Func<Budget, DeviceTrain> argument,
        double[] sizes,
        double allowed
    )
    {
        // An error in G, or in an early step, grows with the slope of T(k), which is at most k².
        double gain = sizes.Select((size, k) => size * k * k).Sum();
        Budget each = new(Math.Min(1e-6, allowed / gain / Cap));
        using DeviceTrain first = argument(each);
        List<DeviceTrain> polynomials = [context.Engine.Ones(first.Sites), first];
        while (polynomials.Count < sizes.Length)
        {
            polynomials.Add(
                context.Round([new Term(2, polynomials[^1], first), new Term(-1, polynomials[^2])], each).Train
            );
        }

        PolynomialStack stack = Join(context.Engine, polynomials[..sizes.Length], sizes, allowed);
        foreach (DeviceTrain polynomial in polynomials.Where(polynomial => polynomial != first))
        {
            polynomial.Dispose();
        }

        return stack;
    }

    /// <summary>A leftward sweep over their sum, with one more site in front whose digit picks a term.</summary>
    private static PolynomialStack Join(
        TrainEngine engine,
        List<DeviceTrain> polynomials,
        double[] sizes,
        double allowed
    )
    {
        Workspace workspace = engine.Workspace;
        ImplicitTrain sum = new(workspace, [.. polynomials.Zip(sizes, (train, size) => new Term(size, train))]);
        Cut cut = new Truncation(allowed / Cap).PerBond(sum.Sites, sum.Exponent, 0) with
        {
            Relative = 2 * Precision.LeftByQr,
        };
        int[] modeSizes = [sum.Terms.Length, .. sum.Sites.ModeSizes];
        Sweep sweep = Sweep.Run(
            engine,
            modeSizes,
            leftward: true,
            Factorization.Qr,
            sum.End,
            Absorb,
            _ => cut,
            rare: new RarePoints(workspace, Cap)
        );

        // A polynomial that is zero on the grid is no term of the sum.
        HostMatrix ofTerms = new(workspace.Download(sweep.Cores[0].Memory), sum.Terms.Length, sweep.Cores[0].RightRank);
        workspace.Release(sweep.Cores[0].Memory);
        HostMatrix mixing = HostMatrix.Zeros(sizes.Length, ofTerms.Columns);
        for (int term = 0; term < ofTerms.Rows; term++)
        {
            int k = polynomials.IndexOf(sum.Terms[term].Train);
            for (int column = 0; column < mixing.Columns; column++)
            {
                mixing[k, column] = new WideNumber(ofTerms[term, column] / sizes[k], sum.Exponent).ToDouble();
            }
        }

        return new PolynomialStack(mixing, sweep.Cores[1..], sum.Sites);

        DeviceMatrix Absorb(DeviceMatrix carry, int site)
        {
            if (site > 0)
            {
                return sum.Absorb(carry, site - 1, leftward: true);
            }

            DeviceMatrix column = workspace.Allocate(carry.Count, 1);
            workspace.Copy(carry.Transposed, column.Reshaped(carry.Columns, carry.Rows));
            return column;
        }
    }
}
