namespace Qtt.Equations;

/// <summary>
/// A solution beside the one before it, whose distance is about the error of the earlier and bounds its own.
/// </summary>
internal sealed class Comparison
{
    // A solution that converges slowly, as at a singularity, keeps more error than its last step took away.
    private const double Safety = 2;

    // The shares of the tolerance for expanding a field to the grid, and for the rounding that gives the least ranks.
    private const double ShareOfExpansion = 0.08;
    private const double ShareOfRounding = 0.3;

    // An error needs one digit.
    private const double Rough = 0.05;

    private readonly Equation equation;
    private readonly Solution? before;
    private readonly AnyTrain[] differences;

    public Comparison(Equation equation, Solution solution, Solution? before, bool isCheck)
    {
        this.equation = equation;
        this.before = before;
        Solution = solution;
        IsCheck = isCheck;
        differences = before is null
            ? solution.Fields
            :
            [
                .. solution.Fields.Zip(equation.Counterparts(solution, before), (own, other) =>
                    Sitewise.Sum((1, own), (-1, other))
                ),
            ];
        Changes = [.. differences.Zip(solution.Fields, (difference, field) => Math.Min(1, difference.Over(field)))];
    }

    public Solution Solution { get; }

    /// <summary>Whether the solution is the finer of the two in every respect.</summary>
    public bool IsCheck { get; }

    /// <summary>The largest relative error of a result.</summary>
    public double Error => Enumerable.Range(0, Changes.Length).Max(ErrorOf);

    private double[] Changes { get; }

    /// <summary>
    /// How many times too large the worst result's change is, if it must leave room for the rounding.
    /// </summary>
    public double Excess(double tolerance) =>
        Enumerable
            .Range(0, Changes.Length)
            .Max(result =>
                ((Safety * Changes[result]) + Solution.Unsettled)
                / (0.6 * Math.Max(tolerance, Solution.Excused[result]))
            );

    /// <summary>The results on the grid, with the difference measured there too.</summary>
    /// <param name="tolerance">What they were solved to.</param>
    /// <param name="unseen">A relative error that no comparison shows.</param>
    /// <param name="effort">Where this runs.</param>
    public Answer[] Answers(double tolerance, double unseen, Effort effort)
    {
        Answer Of(int result)
        {
            // A poor result is not worth the ranks of a good one.
            double own = Math.Min(Math.Max(tolerance, 0.01 * (ErrorOf(result) + unseen)), 0.01);
            RoundingOptions rounding = new()
            {
                Tolerance = ShareOfRounding * own,
                Norm = effort.Options.Norm,
                MaxRank = effort.MaxRank,
                Threads = effort.Options.Limits.Threads,
            };
            Approximation rounded = Solution
                .Space.OnGrid(Solution.Fields[result], ShareOfExpansion * own, effort)
                .Round(rounding, effort.Deadline);
            AnyTrain train = rounded.Train;
            Norms loss = rounded.LargestLoss is { } largest
                ? new(rounded.Discarded, largest)
                : train.ErrorOfRms(rounded.Discarded).Size;
            Norms change = Solution.Space.OnGrid(differences[result], Rough, effort).Sizes;
            double others =
                Solution.Unsettled
                + Solution.RoundOff[result]
                + unseen
                + (ShareOfExpansion * own)
                + Precision.NoiseFloor(train.SiteCount);
            return new(train, loss + change.Times(Safety) + train.Sizes.Times(others))
            {
                Excused = Math.Max(Solution.Excused[result], Refinement.NoiseOf(Solution.Space)),
            };
        }

        return equation.Concluded([.. Enumerable.Range(0, Changes.Length).Select(Of)], Solution, before, effort);
    }

    private double ErrorOf(int result) => (Safety * Changes[result]) + Solution.Unsettled + Solution.RoundOff[result];
}
