using System.Numerics;
using MathNet.Numerics.Integration;

namespace Qtt.Tests;

internal static class Quadratures
{
    /// <summary>By Gauss's rule between the ends and each break that lies within them.</summary>
    public static Complex Of(Func<double, Complex> function, double lower, double upper, params double[] breaks)
    {
        double[] ends = [lower, .. breaks.Where(at => at > lower && at < upper).Order(), upper];
        return ends.Zip(ends.Skip(1), (a, b) => GaussLegendreRule.ContourIntegrate(function, a, b, 32))
            .Aggregate(Complex.Add);
    }
}
