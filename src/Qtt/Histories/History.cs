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

    /// <summary>Its own and those of all that it was made from, the earliest first.</summary>
    public IReadOnlyList<Doubt> Doubts { get; private init; } = [];

    /// <summary>For each variable that is a frequency, by its axis.</summary>
    public IReadOnlyDictionary<int, Origin> Origins { get; init; } = ReadOnlyDictionary<int, Origin>.Empty;

    /// <summary>It completes "the train comes from …"; null if there is no doubt.</summary>
    public string? Warning => Doubts.Count == 0 ? null : string.Join(Joint, Doubts.Select(doubt => doubt.Cause));

    /// <summary>The doubts that the report does not tell.</summary>
    public History BesideReport =>
        Report is not null && Doubt.Of(Report) is { } own
            ? this with
            {
                Doubts = [.. Doubts.Where(doubt => doubt.Cause != own.Cause)],
            }
            : this;

    /// <summary>What the same values keep on another grid: their error and their doubts.</summary>
    public History OnOtherPoints => None with { Error = Error, Doubts = Doubts };

    /// <summary>
    /// What a result on the same points takes from its operands: their doubts, and their origins unless those differ.
    /// </summary>
    public static History Inherited(params IReadOnlyList<History> operands)
    {
        History[] spectra = [.. operands.Where(operand => operand.Origins.Count > 0)];
        bool haveOneOrigin = spectra.Length > 0 && spectra.All(spectra[0].HasOriginsOf);
        History shared = haveOneOrigin ? None with { Origins = spectra[0].Origins } : None;
        return shared.With([.. operands.SelectMany(operand => operand.Doubts)]);
    }

    /// <summary>What to tell whoever reads from the train of this name; null if there is no doubt.</summary>
    public Phrase? CautionAbout(string name) => Warning is { } warning ? new($"{name} comes from {warning}") : null;

    /// <summary>The history of a build whose inputs had this one.</summary>
    public History Built(BuildReport report) =>
        With(Doubt.Of(report)) with
        {
            Report = report,
            Error = KnownError.Of(report.Error),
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

    /// <summary>What is left when only these axes are, in ascending order.</summary>
    public History OnAxes(IEnumerable<int> kept) =>
        Inherited(this) with
        {
            Origins = kept.Index()
                .Where(axis => Origins.ContainsKey(axis.Item))
                .ToDictionary(axis => axis.Index, axis => Origins[axis.Item]),
        };

    private bool HasOriginsOf(History other) =>
        Origins.Count == other.Origins.Count && !Origins.Except(other.Origins).Any();
}
