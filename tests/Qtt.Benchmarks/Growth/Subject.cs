using System.Numerics;
using Qtt.Trains;

namespace Qtt.Benchmarks;

/// <summary>The size of a problem, and the inputs of that size.</summary>
internal sealed record Subject(int Variables, int Digits, int Waves, int Points, bool IsComplex)
{
    public static Subject Base { get; } = new(Variables: 10, Digits: 10, Waves: 6, Points: 1000, IsComplex: false);

    public int Rank => (2 * Waves) + 1;

    public Grid Grid => Grid.Uniform(-4, 4, Digits, Variables);

    /// <summary>A mixture of Gaussians, whose rank grows with their number alone.</summary>
    public string Formula =>
        string.Join(
            " + ",
            Enumerable
                .Range(0, Waves / 3)
                .Select(bump => $"exp(-pi*sum((x-{bump}/4)^2){(IsComplex ? " + i*sum(x)" : "")})")
        );

    /// <summary>
    /// A constant and the first harmonics of one plane wave, whose frequencies are random whole numbers. It has the
    /// same rank at every bond of any grid, and so have its spectrum and its products, which a smooth function has not.
    /// </summary>
    public AnyTrain Harmonics(int seed)
    {
        // The turns that a unit of each digit adds. Each is twice the next, and the top one's are whole or half.
        Random frequencies = new(0);
        double[] turns = new double[Variables * Digits];
        for (int site = 0; site < turns.Length; site++)
        {
            turns[site] = (frequencies.Next(2) + (site % Digits == 0 ? 0 : turns[site - 1])) / 2;
        }

        Random random = new(seed);
        Complex[] weights = [.. Enumerable.Range(0, Rank).Select(_ => new Complex(random.NextDouble(), 0.5))];
        weights[Waves] = 3 * Rank;
        Core Plane(int site, Func<Complex, double> part)
        {
            bool isFirst = site == 0;
            bool isLast = site == turns.Length - 1;
            Core core = new(isFirst ? 1 : Rank, 2, isLast ? 1 : Rank);
            for (int index = 0; index < 2 * Rank; index++)
            {
                (int wave, int digit) = Math.DivRem(index, 2);
                Complex phase = Complex.FromPolarCoordinates(1, Math.Tau * (wave - Waves) * digit * turns[site]);
                core[isFirst ? 0 : wave, digit, isLast ? 0 : wave] = part(isFirst ? weights[wave] * phase : phase);
            }

            return core;
        }

        Core[] Planes(Func<Complex, double> part) => [.. turns.Select((_, site) => Plane(site, part))];
        AnyTrain sum = AnyTrain.Validated(Planes(value => value.Real), Planes(value => value.Imaginary), Grid);
        return (IsComplex ? sum : sum.Part(imaginary: false)).Round(null, default).Unmeasured.Value;
    }
}
