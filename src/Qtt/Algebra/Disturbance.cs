using Qtt.Trains;

namespace Qtt.Algebra;

/// <summary>
/// The bounds for products, convolutions and slices lose a little in every variable, which in many comes to far more
/// than any error does. A train's error lies in a few cores at a time, so a trial with disturbed cores tells more.
/// </summary>
internal static class Disturbance
{
    private const double Size = 1e-3;
    private const double Tolerance = 1e-6;
    private const int MostVariablesBounded = 3;
    private const double WorthATrial = 30;

    // An error may lie in the one variable that magnifies most, where the trial's is spread over all.
    private const double Margin = 3;

    /// <summary>How a trial may round: far below the disturbance.</summary>
    public static RoundingOptions Roughly(RoundingOptions options) =>
        options with
        {
            Tolerance = Tolerance,
            Norm = ErrorNorm.Rms,
        };

    /// <summary>The error of an operation that is linear in each of its operands.</summary>
    /// <param name="bound">What the inequality gives.</param>
    /// <param name="result">Its result.</param>
    /// <param name="operands">Its trains.</param>
    /// <param name="operate">Does it to other operands.</param>
    public static KnownError Tightened(
        KnownError bound,
        AnyTrain result,
        AnyTrain[] operands,
        Func<AnyTrain[], AnyTrain> operate
    )
    {
        int variables = operands[0].Grid?.Dimensions ?? 1;

        // A formula can be measured against, which is surer, and waits until the result is read.
        if (variables <= MostVariablesBounded || bound.Formula is not null)
        {
            return bound;
        }

        WideNumber carried = result.KnownRms.Times(operands.Sum(operand => operand.SettledError.Blame.Relative));
        if (carried.Sign == 0 || bound.Size.Rms.Log <= carried.Times(WorthATrial).Log)
        {
            return bound;
        }

        Random random = new(0);
        AnyTrain[] disturbed = Array.ConvertAll(operands, operand => Disturbed(operand, random));
        double cause = operands.Zip(disturbed, Change).Min();
        double gain = Margin * Math.Sqrt(variables) * Change(result, operate(disturbed)) / cause;
        WideNumber rms = carried.Times(Math.Max(1, gain));
        if (!double.IsFinite(gain) || rms.Log >= bound.Size.Rms.Log)
        {
            return bound;
        }

        Norms size = new(rms, WideNumber.Least(bound.Size.Max, result.ErrorOfRms(rms).Size.Max));
        return bound with { Size = size.WithMean(bound.Size.Mean), Kind = ErrorKind.Estimate };
    }

    /// <summary>The relative distance, from inner products, which keep enough digits and form no difference.</summary>
    private static double Change(AnyTrain from, AnyTrain to)
    {
        WideNumber square = from.KnownRms.Times(from.KnownRms);
        double own = to.KnownRms.Times(to.KnownRms).Over(square).ToDouble();
        double shared = from.Dot(to).Real.Over(from.EntryCount).Over(square).ToDouble();
        return Math.Sqrt(Math.Abs(1 + own - (2 * shared)));
    }

    private static AnyTrain Disturbed(AnyTrain train, Random random)
    {
        double share = Size / Math.Sqrt(train.SiteCount);
        Core Shaken(Core core)
        {
            double RmsOf(int right) =>
                Statistics.Rms([.. Enumerable.Range(0, core.Tall.Rows).Select(row => core.Tall[row, right])]);

            double[] sizes = [.. Enumerable.Range(0, core.RightRank).Select(RmsOf)];
            double Entry(int left, int digit, int right) =>
                core[left, digit, right] + (share * sizes[right] * ((2 * random.NextDouble()) - 1));

            return Core.Of(core.LeftRank, core.Mode, core.RightRank, Entry);
        }

        return train.Rearranged(cores => Array.ConvertAll(cores, Shaken), train.Grid);
    }
}
