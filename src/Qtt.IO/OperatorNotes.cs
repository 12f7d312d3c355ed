using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Qtt.Operators;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// What a file holds of an operator beside a matrix's cores, as docs/files.md describes. One with derivatives is a list
/// of steps in postfix order, and the file's cores are those of its coefficients and matrices, end to end.
/// </summary>
internal static class OperatorNotes
{
    public const string Terms = "qtt_terms";

    private const string Spectrum = "qtt_spectrum";

    public static Dictionary<string, string> OfMatrix(AnyOperator matrix) =>
        EnclosureJson.Of(matrix.Enclosure) is { } json
            ? new() { [Spectrum] = Json.Text(json, FileJson.Default.EnclosureJson) }
            : [];

    public static MatrixOperator Matrix(AnyTrain entries, Grid grid, IReadOnlyDictionary<string, string> notes)
    {
        EnclosureJson? json = notes.TryGetValue(Spectrum, out string? text)
            ? JsonSerializer.Deserialize(text, FileJson.Default.EnclosureJson)
            : null;
        return new(entries, grid, json?.ToEnclosure());
    }

    /// <summary>The cores and notes of an operator with derivatives, without its grid.</summary>
    public static Contents OfTerms(AnyOperator whole)
    {
        List<AnyTrain> trains = [];
        Dictionary<string, string> notes = [];
        TermJson Stored(string kind, AnyTrain train, Dictionary<string, string> own)
        {
            foreach ((string name, string text) in HistoryNotes.Of(train).Concat(own))
            {
                notes[$"{name}_{trains.Count}"] = text;
            }

            trains.Add(train);
            return new(kind) { Complex = train.IsComplex };
        }

        IEnumerable<TermJson> StepsOf(AnyOperator part) =>
            part switch
            {
                AxisDerivative slope => [TermJson.Of(slope)],
                Multiplication { IsIdentity: true } => [new("identity")],
                Multiplication { Formula: { } formula } => [new("formula") { Formula = formula }],
                Multiplication by => [Stored("multiplication", by.Values, [])],
                OperatorProduct both => [.. StepsOf(both.Outer), .. StepsOf(both.Inner), new("product")],
                OperatorSum sum => [.. sum.Terms.SelectMany(term => StepsOf(term.Operator)), TermJson.Of(sum)],
                _ => [Stored("matrix", part.Entries, OfMatrix(part))],
            };

        notes[Terms] = Json.Text([.. StepsOf(whole)], FileJson.Default.TermJsonArray);

        // A file always has a core.
        trains.Add(AnyTrain.Ones([2], null));
        bool isComplex = trains.Any(train => train.IsComplex);
        Contents[] all = [.. trains.Select(train => Contents.Of(isComplex ? train.AsComplex : train, false, notes))];
        return new Contents([.. all.SelectMany(own => own.Cores)], IsOperator: false, notes)
        {
            Imaginary = isComplex ? [.. all.SelectMany(own => own.Imaginary!)] : null,
        };
    }

    public static AnyOperator FromTerms(Contents contents, Grid grid)
    {
        Stack<AnyOperator> made = [];
        int trains = 0;
        (AnyTrain Train, Dictionary<string, string> Notes) Next(TermJson step, Grid? own)
        {
            string suffix = $"_{trains}";
            Range sites = (trains * grid.SiteCount)..((trains + 1) * grid.SiteCount);
            trains++;
            Dictionary<string, string> notes = contents
                .Notes.Where(note => note.Key.EndsWith(suffix, StringComparison.Ordinal))
                .ToDictionary(note => note.Key[..^suffix.Length], note => note.Value);
            Core[]? imaginary = step.Complex ? contents.Imaginary![sites] : null;
            AnyTrain cores = AnyTrain.Validated(contents.Cores[sites], imaginary, own);
            return (cores.With(HistoryNotes.Read(notes, cores)), notes);
        }

        AnyOperator[] Taken(int count) => [.. Enumerable.Range(0, count).Select(_ => made.Pop()).Reverse()];

        foreach (TermJson step in JsonSerializer.Deserialize(contents.Notes[Terms], FileJson.Default.TermJsonArray)!)
        {
            made.Push(
                step.Kind switch
                {
                    "derivative" => step.ToDerivative(grid),
                    "identity" => AnyOperator.Identity(grid),
                    "formula" => new Multiplication(step.Formula!, grid),
                    "multiplication" => new Multiplication(Next(step, grid).Train),
                    "matrix" when Next(step, null) is var (entries, notes) => Matrix(entries, grid, notes),
                    "product" when Taken(2) is [var outer, var inner] => outer.Times(inner),
                    "sum" => step.ToSum(Taken(step.Coefficients!.Length), grid),
                    _ => throw new InvalidDataException($"it has a term of the unknown kind {step.Kind}; upgrade Qtt"),
                }
            );
        }

        return made.Single();
    }
}

/// <summary>A fill that is not known is null.</summary>
internal sealed record EnclosureJson(double Lower, double Upper, double Norm, double? Fill)
{
    public static EnclosureJson? Of(Enclosure? known) =>
        known is { Range.IsBounded: true, Norm: < double.PositiveInfinity }
            ? new(known.Range.Low, known.Range.High, known.Norm, Json.Finite(known.Fill))
            : null;

    public Enclosure ToEnclosure() => new(new Interval(Lower, Upper), Norm, Fill ?? double.PositiveInfinity);
}

/// <summary>One step of an operator's terms. It has only the members that its kind needs.</summary>
internal sealed record TermJson(string Kind)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Complex { get; init; }

    /// <summary>Counted from 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Variable { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Order { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Boundary { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Formula { get; init; }

    /// <summary>The real and the imaginary part of each.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? Coefficients { get; init; }

    public static TermJson Of(AxisDerivative slope) =>
        new("derivative")
        {
            Variable = slope.Axis + 1,
            Order = slope.Order,
            Boundary = Json.NameOf(slope.Boundary),
        };

    public static TermJson Of(OperatorSum sum) =>
        new("sum")
        {
            Coefficients = [.. sum.Terms.Select(term => new[] { term.Coefficient.Real, term.Coefficient.Imaginary })],
        };

    public AxisDerivative ToDerivative(Grid grid) =>
        new(grid, Variable - 1, Order, Json.Member<BoundaryCondition>(Boundary!)!.Value);

    public OperatorSum ToSum(AnyOperator[] terms, Grid grid) =>
        new([.. Coefficients!.Zip(terms, (parts, term) => (new Complex(parts[0], parts[1]), term))], grid);
}
