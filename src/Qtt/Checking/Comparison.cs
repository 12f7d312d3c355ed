using System.Numerics.Tensors;
using Qtt.Grids;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Compares a train with its function at points, and tallies the errors. Where the function cannot be evaluated as well
/// as elsewhere, as beside 0/0 or at a tie that round-off decides, a difference within that doubt is no error.
/// </summary>
internal sealed class Comparison(GridFunction function, MergedTrain train, Pilot pilot, double acceptable)
{
    // In acceptable RMS errors: a smaller difference changes no verdict, so it needs no excuse.
    private const double Notable = 4;

    // Round-off excuses a point only if it is this much above the usual, which the verdict already allows for.
    private const double Unusual = 10;

    private readonly double notable = Notable * Math.Max(acceptable * Math.Exp(pilot.LogRms), pilot.AbsoluteNoise);

    public Pilot Pilot => pilot;

    public ErrorTally Tally { get; } = new();

    /// <summary>
    /// Tallies points, given one after another, that are no part of the sample. Returns their errors.
    /// </summary>
    public double[] Add(int[] digits, bool areAtFeatures = false)
    {
        int sites = function.Grid.SiteCount;
        int most = PointBatch.CountFor(sites);
        double[] errors = new double[digits.Length / sites];
        for (int start = 0; start < errors.Length; start += most)
        {
            int count = Math.Min(most, errors.Length - start);
            PointBatch points = PointBatch.Of(digits.AsSpan(start * sites, count * sites), sites);
            using Reading reading = new(function, train, points) { AtFeatures = areAtFeatures ? [Range.All] : [] };
            Add(reading, errors.AsSpan(start, count));
        }

        return errors;
    }

    public void Add(Reading reading) => Add(reading, []);

    public void AddEveryPoint(TensorTrain whole)
    {
        const int Most = 1 << 14;
        double[] allExpected = function.EvaluateAll();
        double[] allActual = whole.ToDense();
        using Borrowed<double> expected = new(Most);
        using Borrowed<double> actual = new(Most);
        using Borrowed<double> errors = new(Most);
        using Borrowed<double> logWeights = new(Most);
        for (int start = 0; start < allActual.Length; start += Most)
        {
            int count = Math.Min(Most, allActual.Length - start);
            allExpected.AsSpan(start, count).CopyTo(expected.Span);
            allActual.AsSpan(start, count).CopyTo(actual.Span);
            logWeights.Span.Fill(-Math.Log(allActual.Length));
            int[] DigitsOf(int at) => DigitsOfEntry(start + at);
            double[] DoubtsAt(List<int> some) => function.NoiseAt([.. some.SelectMany(DigitsOf)], decidesTies: true);

            Compare(expected.Span[..count], actual.Span[..count], errors.Span[..count], DigitsOf, DoubtsAt);
            Tally.AddAtFeature(errors.Span[..count]);
            Tally.AddToSample(expected.Array, errors.Array, logWeights.Array, count);
        }
    }

    private int[] DigitsOfEntry(int index) => RowMajor.DigitsOf(index, function.Grid.ModeSizes);

    private void Add(Reading reading, Span<double> copyOfErrors)
    {
        int count = reading.Points.Count;
        using Borrowed<double> expected = new(count);
        using Borrowed<double> errors = new(count);
        function.Evaluate(reading.Points, reading.Leaves.Span, expected.Span);
        double[] DoubtsAt(List<int> some) => function.NoiseAt(reading.Leaves.Span, count, some, decidesTies: true);

        Compare(expected.Span, reading.Entries.Span, errors.Span, reading.Points.PointAt, DoubtsAt);
        errors.Span[..copyOfErrors.Length].CopyTo(copyOfErrors);
        foreach (Range atFeature in reading.AtFeatures)
        {
            Tally.AddAtFeature(errors.Span[atFeature]);
        }

        if (reading.LogWeights is { } logWeights)
        {
            Tally.AddToSample(expected.Array, errors.Array, logWeights.Array, count);
        }
    }

    private void Compare(
        Span<double> expected,
        Span<double> actual,
        Span<double> errors,
        Func<int, int[]> digitsOf,
        Func<List<int>, double[]> doubtsAt
    )
    {
        TensorPrimitives.Subtract<double>(actual, expected, errors);
        TensorPrimitives.Abs<double>(errors, errors);
        if (!(TensorPrimitives.Max<double>(errors) <= notable))
        {
            Excuse(expected, actual, errors, doubtsAt);
        }

        Tally.Add(expected, actual, errors, digitsOf);
    }

    /// <summary>Takes the train's word at the points where the function's is no better.</summary>
    private void Excuse(
        Span<double> expected,
        Span<double> actual,
        Span<double> errors,
        Func<List<int>, double[]> doubtsAt
    )
    {
        List<int> suspects = [];
        for (int index = 0; index < errors.Length; index++)
        {
            errors[index] = ErrorTally.Gap(expected[index], actual[index]);
            if (errors[index] > notable)
            {
                suspects.Add(index);
            }
        }

        if (function.CallsDelegate)
        {
            return;
        }

        foreach ((int index, double doubt) in suspects.Zip(doubtsAt(suspects)))
        {
            if (doubt > Unusual * pilot.AbsoluteNoise && errors[index] <= doubt)
            {
                expected[index] = actual[index];
                errors[index] = 0;
            }
        }
    }
}
