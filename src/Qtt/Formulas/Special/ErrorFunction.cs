using MathNet.Numerics;

namespace Qtt.Formulas;

/// <summary>erf and erfc. MathNet's erfc loses digits in the tail, and ends where doubles do.</summary>
internal static class ErrorFunction
{
    // Below this, 1 − erf(x) cancels nothing.
    private const double StartOfTail = 0.5;

    // The trapezoidal rule errs by exp(−π²/step²), which is 7e-18, and the weights fall below that after 13 nodes.
    private const double Step = 0.5;
    private const int Nodes = 13;

    // Beyond this the square would overflow, and erfc is zero in any arithmetic.
    private const double EndOfTail = 1e150;

    private static readonly double[] Weights =
    [
        .. Enumerable.Range(0, Nodes).Select(node => Math.Exp(-node * node * Step * Step)),
    ];

    public static double Erf(double x) => double.IsNaN(x) ? x : SpecialFunctions.Erf(x);

    public static double Erfc(double x) => WideErfc(x).ToDouble();

    public static WideReal WideErfc(double x) =>
        x switch
        {
            double.NaN => x,
            > EndOfTail => 0,
            >= StartOfTail => Tail(x),
            > -StartOfTail => 1 - Erf(x),
            _ => 2 - WideErfc(-x),
        };

    /// <summary>exp(−x²), with the part of the square that rounding would drop.</summary>
    public static WideReal Gaussian(double x)
    {
        double square = x * x;
        return WideReal.Exp(-square) * WideReal.Exp(-Math.FusedMultiplyAdd(x, x, -square));
    }

    /// <summary>The trapezoidal rule for (x/π)·exp(−x²)·∫ exp(−t²)/(t² + x²) dt, less its poles' share.</summary>
    private static WideReal Tail(double x)
    {
        double sum = 0;
        for (int node = Nodes - 1; node > 0; node--)
        {
            sum += Weights[node] / ((node * node * Step * Step) + (x * x));
        }

        double scaled = Step / Math.PI * ((1 / x) + (2 * x * sum));
        double ofPoles = x < Math.PI / Step ? 2 / (Math.Exp(Math.Tau * x / Step) - 1) : 0;
        return (Gaussian(x) * scaled) - ofPoles;
    }
}
