using System.Globalization;

namespace Qtt;

/// <summary>A front's words for the remedies.</summary>
internal abstract class Vocabulary
{
    public static Vocabulary CSharp { get; } = new Properties();

    public string Say(Phrase phrase)
    {
        object? Worded(object? hole) =>
            hole switch
            {
                Remedy remedy => Name(remedy),
                Phrase inner => Say(inner),
                _ => hole,
            };

        object?[] holes = Array.ConvertAll(phrase.Text.GetArguments(), Worded);
        return string.Format(CultureInfo.InvariantCulture, phrase.Text.Format, holes);
    }

    protected abstract string Name(Remedy remedy);

    private sealed class Properties : Vocabulary
    {
        protected override string Name(Remedy remedy) =>
            remedy switch
            {
                Setting setting => setting.InCSharp,
                Remedy.Assignment(Setting setting, true) => $"{setting.InCSharp}: true",
                Remedy.Assignment(Setting setting, var value) => $"{setting.InCSharp} = {Literal(value)}",
                Remedy.BestOrder => "the grid that BestLayout gives",
                Remedy.UsualBasis => "Basis = Basis.Chebyshev",
                Remedy.Reordering => "Reorder",
                Remedy.Conversion => "DenseFile",
                Remedy.GivingGrid => "WithGrid",
                Remedy.RealValues => "take the Real or Imaginary part of its ComplexTrain",
                _ => throw new ArgumentOutOfRangeException(nameof(remedy)),
            };

        private static string Literal(object value) =>
            value is Enum member
                ? $"{member.GetType().Name}.{member}"
                : string.Create(CultureInfo.InvariantCulture, $"{value}");
    }
}
