using System.Collections.ObjectModel;

namespace Qtt;

/// <summary>What a train knows of its past. It does not grow with the steps, nor outweigh the cores.</summary>
internal sealed record History
{
    /// <summary>Between the causes in <see cref="Warning"/>.</summary>
    public const string Joint = ", and from ";

    private const int MostDoubts = 8;

    public static History None { get; } = new();

    /// <summary>That of the build, with its formula, for as long as it describes the train.</summary>
    public BuildReport? Report { get; init; }

    /// <summary>Null for cores from elsewhere.</summary>
    public KnownError? Error { get; init; }

    /// <summary>
    /// Of the steps that failed, the earliest first. A doubt that the error has grown is not among them, since a later
    /// step can make that error unimportant.
    /// </summary>
    public IReadOnlyList<Doubt> Doubts { get; private init; } = [];

    /// <summary>For each variable that is a frequency, by its axis.</summary>
    public IReadOnlyDictionary<int, Origin> Origins { get; init; } = ReadOnlyDictionary<int, Origin>.Empty;

    /// <summary>It completes "the train comes from …"; null if there is no doubt.</summary>
    public string? Warning => Doubts.Count == 0 ? null : string.Join(Joint, Doubts.Select(doubt => doubt.Cause));

    /// <summary>Only a review adds this doubt.</summary>
    public Doubt? Grown => Doubts.FirstOrDefault(doubt => doubt.Kind == DoubtKind.Grown);

    /// <summary>That of the earliest doubt that has one.</summary>
    public Phrase? Cure => Doubts.Select(doubt => doubt.Cure).FirstOrDefault(cure => cure is not null);

    /// <summary>Without the doubt that the report tells.</summary>
    public History BesideReport => Report is not null && Doubt.Of(Report) is { } own ? Without([own]) : this;

    /// <summary>What the same values keep on another grid: their error and their doubts.</summary>
    public History OnOtherPoints =>
        None with
        {
            Error = Error is null ? null : Error with { Formula = null },
            Doubts = Doubts,
        };

    /// <summary>
    /// What a result on the same points takes from its operands: their doubts and their origins. Where those of a
    /// variable differ, the first stays, with a doubt.
    /// </summary>
    public static History Inherited(params IReadOnlyList<History> operands)
    {
        Dictionary<int, Origin> origins = [];
        Doubt? clash = null;
        foreach ((int axis, Origin origin) in operands.SelectMany(operand => operand.Origins))
        {
            if (!origins.TryAdd(axis, origin) && origins[axis] with { Before = origin.Before } != origin)
            {
                string cause = $"spectra of different origins in variable {axis + 1}, {origins[axis]} and {origin}";
                clash ??= Doubt.Plain(DoubtKind.Assumed, $"{cause}; transform both from one domain, in one way");
            }
        }

        History shared = origins.Count > 0 ? None with { Origins = origins } : None;
        return shared.With([.. operands.SelectMany(operand => operand.Doubts), clash]);
    }

    /// <summary>What to tell whoever reads from the train of this name; null if there is no doubt.</summary>
    public Phrase? CautionAbout(string name) =>
        (Grown?.Cause ?? Warning, Grown is null ? Cure : null) switch
        {
            (null, _) => null,
            (var warning, null) => new($"{name} comes from {warning}"),
            var (warning, cure) => new($"{name} comes from {warning}; {cure}"),
        };

    /// <summary>With the report of the build that made the train, and its doubt.</summary>
    public History Reported(BuildReport report) => With(Doubt.Of(report)) with { Report = report };

    public History Without(IEnumerable<Doubt> told) =>
        this with
        {
            Doubts = [.. Doubts.ExceptBy(told.Select(doubt => doubt.Cause), doubt => doubt.Cause)],
        };

    /// <summary>Each cause stands once. Of very many steps', the first ones and the latest do.</summary>
    public History With(params ReadOnlySpan<Doubt?> doubts)
    {
        Doubt[] added = [.. doubts.ToArray().OfType<Doubt>()];
        if (added.Length == 0)
        {
            return this;
        }

        List<Doubt> all = [.. Doubts.Concat(added).DistinctBy(doubt => doubt.Cause)];
        Doubt[] ofSteps = [.. all.Where(doubt => doubt.Kind != DoubtKind.Stored)];
        all.RemoveAll(ofSteps.Skip(MostDoubts - 1).SkipLast(1).Contains);
        return this with { Doubts = all };
    }

    /// <summary>The doubts, and the origins under their axes' new numbers. An axis that is gone has none.</summary>
    public History OnAxes(Func<int, int?> numberOf) =>
        Inherited(this) with
        {
            Origins = Origins
                .Where(origin => numberOf(origin.Key) is not null)
                .ToDictionary(origin => numberOf(origin.Key)!.Value, origin => origin.Value),
        };
}
