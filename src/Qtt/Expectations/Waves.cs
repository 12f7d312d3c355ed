using System.Numerics;
using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;

namespace Qtt.Expectations;

/// <summary>The values weight·exp(i·k·angle) at many nodes, for k = 0, 1, 2 and so on.</summary>
internal sealed class Waves
{
    private readonly double[] real;
    private readonly double[] imaginary;
    private readonly double[] cosines;
    private readonly double[] sines;

    /// <summary>The nodes come in whole panels, and so in whole vectors.</summary>
    public Waves(double[] weights, double[] angles)
    {
        real = [.. weights];
        imaginary = new double[weights.Length];
        cosines = Array.ConvertAll(angles, Math.Cos);
        sines = Array.ConvertAll(angles, Math.Sin);
    }

    /// <summary>The sum over the nodes for the next k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex NextSum()
    {
        Vector<double> ofReal = default;
        Vector<double> ofImaginary = default;
        for (int node = 0; node < real.Length; node += Vector<double>.Count)
        {
            ofReal += new Vector<double>(real, node);
            ofImaginary += new Vector<double>(imaginary, node);
            Turn(node);
        }

        return new(Vector.Sum(ofReal), Vector.Sum(ofImaginary));
    }

    /// <summary>Fills a pair of rows, real and imaginary, for each of the next k.</summary>
    public void Next(HostMatrix rows)
    {
        for (int row = 0; row < rows.Rows; row += 2)
        {
            real.CopyTo(rows.Row(row));
            imaginary.CopyTo(rows.Row(row + 1));
            NextSum();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Turn(int node)
    {
        Vector<double> x = new(real, node);
        Vector<double> y = new(imaginary, node);
        Vector<double> cosine = new(cosines, node);
        Vector<double> sine = new(sines, node);
        ((x * cosine) - (y * sine)).CopyTo(real, node);
        ((x * sine) + (y * cosine)).CopyTo(imaginary, node);
    }
}
