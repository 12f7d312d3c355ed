namespace Qtt.Cli.Output;

/// <summary>The predicted ranks of a normal density in the order that was given, and in the best one.</summary>
internal sealed class EstimateView(RankEstimate own, RankEstimate best)
{
    public EstimateJson ToJson() => JsonOf(own) with { Best = JsonOf(best) };

    public string?[][] Rows() =>
        [
            ["grid", own.Grid.ToString()],
            ["least ranks", string.Join(' ', Widest(own))],
            ["train", Summary(own)],
            ["best order", best == own ? "this one" : $"--order {best.Grid.OrderText}"],
            ["train in that", best == own ? null : Summary(best)],
        ];

    private static EstimateJson JsonOf(RankEstimate estimate)
    {
        // JSON has no infinity.
        static double Finite(double value) => Math.Min(value, double.MaxValue);

        return new(
            estimate.Grid.OrderText,
            [.. estimate.Ranks.Select(Finite)],
            Finite(estimate.MaxRank),
            Finite(Math.Round(estimate.Bytes)),
            estimate.IsWithinReach,
            Best: null
        );
    }

    /// <summary>The largest in each stretch of as many bonds as a variable has digits.</summary>
    private static IEnumerable<string> Widest(RankEstimate estimate)
    {
        int stretch = Math.Max(1, estimate.Grid.SiteCount / estimate.Grid.Dimensions);
        return estimate.Ranks.Chunk(stretch).Select(ranks => RankEstimate.Text(ranks.Max()));
    }

    private static string Summary(RankEstimate estimate)
    {
        string size = estimate.IsWithinReach ? $"about {ReportView.Size(estimate.Bytes)} as built" : "beyond reach";
        return $"{estimate.Grid.SiteCount} cores, least rank {RankEstimate.Text(estimate.MaxRank)}, {size}";
    }
}
