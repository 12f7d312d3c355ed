using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Compares a train with its function at points, and tallies the errors. Where the function cannot be evaluated as well
/// as elsewhere, as beside 0/0 or at a tie that round-off decides, a difference within that doubt is no error.
/// </summary>
internal sealed class Comparison(GridFunction function, TensorTrain train, Pilot pilot, double acceptable)
{
    // In acceptable RMS errors: a smaller difference changes no verdict, so it needs no excuse.
    private const double Notable = 4;

    // Round-off excuses a point only if it is this much above the usual, which the verdict already allows for.
    private const double Unusual = 10;

    public GridFunction Function => function;

    public TensorTrain Train => train;

    public ErrorTally Tally { get; } = new();

    /// <summary>Tallies points, and returns their errors.</summary>
    /// <param name="digits">One point after another.</param>
    /// <param name="atFeature">Whether the point of some index is at a narrow feature; none if null.</param>
    /// <param name="logWeight">From a point's digits and entry, its share of the grid; none if null.</param>
    public double[] Add(int[] digits, Func<int, bool>? atFeature = null, Func<int[], double, double>? logWeight = null)
    {
        int sites = train.SiteCount;
        double[] expected = function.Evaluate(digits);
        double[] actual = new double[expected.Length];
        Evaluation.Run(train.Balanced, digits, actual, function.Cancellation);
        int[] DigitsOf(int index) => digits[(index * sites)..((index + 1) * sites)];
        double LogWeight(int index) => logWeight?.Invoke(DigitsOf(index), actual[index]) ?? double.NegativeInfinity;
        return Add(expected, actual, DigitsOf, atFeature ?? (_ => false), LogWeight);
    }

    public void AddEveryPoint()
    {
        double[] expected = function.EvaluateAll();
        double logWeight = -Math.Log(expected.Length);
        Add(expected, train.ToDense(), DigitsOfEntry, _ => true, _ => logWeight);
    }

    private int[] DigitsOfEntry(int index)
    {
        int[] digits = new int[train.SiteCount];
        for (int site = digits.Length - 1; site >= 0; site--)
        {
            (index, digits[site]) = Math.DivRem(index, train.ModeSizes[site]);
        }

        return digits;
    }

    private double[] Add(
        double[] expected,
        double[] actual,
        Func<int, int[]> digitsOf,
        Func<int, bool> atFeature,
        Func<int, double> logWeight
    )
    {
        Excuse(expected, actual, digitsOf);
        double[] errors = new double[expected.Length];
        for (int index = 0; index < errors.Length; index++)
        {
            errors[index] = Tally.Add(expected[index], actual[index], logWeight(index), atFeature(index));
            Tally.Worst.Offer(errors[index], index, digitsOf);
            Tally.Highest.Offer(actual[index], index, digitsOf);
            Tally.Lowest.Offer(-actual[index], index, digitsOf);
        }

        return errors;
    }

    /// <summary>Takes the train's word at the points where the function's is no better.</summary>
    private void Excuse(double[] expected, double[] actual, Func<int, int[]> digitsOf)
    {
        double notable = Math.Max(Notable * acceptable * Math.Exp(pilot.LogRms), Notable * pilot.AbsoluteNoise);
        int[] suspects =
        [
            .. Enumerable.Range(0, expected.Length).Where(index => Math.Abs(actual[index] - expected[index]) > notable),
        ];
        if (suspects.Length == 0 || function.Node.Kind == NodeKind.BlackBox)
        {
            return;
        }

        double[] doubts = function.NoiseAt([.. suspects.SelectMany(digitsOf)], decidesTies: true);
        foreach ((int index, double doubt) in suspects.Zip(doubts))
        {
            if (doubt > Unusual * pilot.AbsoluteNoise && Math.Abs(actual[index] - expected[index]) <= doubt)
            {
                expected[index] = actual[index];
            }
        }
    }
}
