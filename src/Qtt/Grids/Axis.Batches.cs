using System.Numerics;
using System.Runtime.CompilerServices;
using Qtt.Grids;

namespace Qtt;

// Its digits and coordinates for many points at once. The digits stand at the given sites, most significant first.
public sealed partial record Axis
{
    // The digits go in words that fit an int, and so its vectors.
    private int DigitsInWord => 30 / (int.Log2(Base - 1) + 1);

    internal void ReadDigits(PointBatch points, ReadOnlySpan<int> sites, Span<double> coordinates)
    {
        if (Leading is { } leading)
        {
            leading.ReadDigits(points, sites[..leading.Digits], coordinates);
            return;
        }

        if (smallCount > 0)
        {
            ReadIndices(points, sites, coordinates);
            ToCoordinates(coordinates);
            return;
        }

        BigInteger[] indices = new BigInteger[points.Count];
        ReadIndices<BigInteger>(points, sites, indices);
        for (int point = 0; point < indices.Length; point++)
        {
            coordinates[point] = Coordinate(indices[point]);
        }
    }

    /// <summary>Moves the points from the first on to the grid points nearest to coordinates in the domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void WriteDigits(ReadOnlySpan<double> coordinates, PointBatch points, ReadOnlySpan<int> sites, int first)
    {
        if (smallCount == 0)
        {
            for (int point = 0; point < coordinates.Length; point++)
            {
                foreach ((int place, int digit) in DigitsOf(NearestIndex(coordinates[point])).Index())
                {
                    points[sites[place]][first + point] = digit;
                }
            }

            return;
        }

        using Borrowed<long> borrowed = new(coordinates.Length);
        Span<long> indices = borrowed.Span;
        for (int point = 0; point < indices.Length; point++)
        {
            indices[point] = NearestSmallIndex(coordinates[point]);
        }

        WriteIndices(indices, points, sites, first);
    }

    /// <summary>Gives every point uniformly random digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void DrawDigits(FastRandom random, PointBatch points, ReadOnlySpan<int> sites)
    {
        using Borrowed<int> words = new(points.Count);
        for (int start = 0; start < Digits; start += DigitsInWord)
        {
            ReadOnlySpan<int> own = sites[start..Math.Min(Digits, start + DigitsInWord)];
            int range = ValuesOf(own.Length);
            foreach (ref int word in words.Span)
            {
                word = random.Next(range);
            }

            foreach (int site in own)
            {
                points.Take(site, Base, words.Span, first: 0);
            }
        }
    }

    private int ValuesOf(int digits) => Base == 2 ? 1 << digits : (int)BigInteger.Pow(Base, digits);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadIndices<T>(PointBatch points, ReadOnlySpan<int> sites, Span<T> indices)
        where T : INumber<T>
    {
        using Borrowed<int> borrowed = new(points.Count);
        Span<int> words = borrowed.Span;
        indices.Clear();
        for (int start = 0; start < Digits; start += DigitsInWord)
        {
            ReadOnlySpan<int> own = sites[start..Math.Min(Digits, start + DigitsInWord)];
            points.Read(own, [Base], borrowed.Array);
            T radix = T.CreateTruncating(ValuesOf(own.Length));
            for (int point = 0; point < words.Length; point++)
            {
                indices[point] = (indices[point] * radix) + T.CreateTruncating(words[point]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteIndices(Span<long> indices, PointBatch points, ReadOnlySpan<int> sites, int first)
    {
        using Borrowed<int> borrowed = new(indices.Length);
        Span<int> words = borrowed.Span;
        long radix = ValuesOf(DigitsInWord);
        for (int end = Digits; end > 0; end -= DigitsInWord)
        {
            bool isLast = end <= DigitsInWord;
            for (int point = 0; point < words.Length; point++)
            {
                long higher = isLast ? 0 : indices[point] / radix;
                words[point] = (int)(indices[point] - (higher * radix));
                indices[point] = higher;
            }

            for (int digit = end - 1; digit >= Math.Max(0, end - DigitsInWord); digit--)
            {
                points.Take(sites[digit], Base, words, first);
            }
        }
    }
}
