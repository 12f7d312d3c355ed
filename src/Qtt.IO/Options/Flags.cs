using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Qtt.IO;

/// <summary>The remedies as the command spells them. A report's advice is stored in these words too.</summary>
internal sealed partial class Flags : Vocabulary
{
    public static Flags Words { get; } = new();

    /// <summary>The advice of a stored report, with its remedies again.</summary>
    public static Phrase Read(string advice)
    {
        Dictionary<string, Setting> table = typeof(Setting)
            .GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(field => (Setting)field.GetValue(null)!)
            .ToDictionary(setting => setting.Name);
        object Part(string piece) =>
            piece.Split(' ') switch
            {
                [['-', '-', .. var name]] when table.TryGetValue(name, out Setting? setting) => setting,
                ["--order", "auto"] => new Remedy.BestOrder(),
                ["--method", var name] => Setting.Method.At(Enum.Parse<BuildMethod>(name, ignoreCase: true)),
                ["--norm", var name] => Setting.Norm.At(Enum.Parse<ErrorNorm>(name, ignoreCase: true)),
                ["--rounding", "auto"] => Setting.Rounding.At(RoundingMethod.Auto),
                ["--basis", "chebyshev"] => new Remedy.UsualBasis(),
                ["--tol" or "--bits", var number] words => table[words[0][2..]].At(number),
                _ => piece,
            };

        return Phrase.Join("", Flag().Split(advice).Select(Part));
    }

    protected override string Name(Remedy remedy) =>
        remedy switch
        {
            Setting setting => $"--{setting.Name}",
            Remedy.Assignment(Setting setting, true) => $"--{setting.Name}",
            Remedy.Assignment(Setting setting, Enum member) => $"--{setting.Name} {Json.NameOf(member)}",
            Remedy.Assignment given => string.Create(
                CultureInfo.InvariantCulture,
                $"--{given.Setting.Name} {given.Value}"
            ),
            Remedy.BestOrder => "--order auto",
            Remedy.UsualBasis => "--basis chebyshev",
            Remedy.Reordering => "convert --reorder",
            Remedy.Conversion => "convert",
            Remedy.GivingGrid => "--dims, --domain and --order",
            Remedy.RealValues complex => $"build re(g), im(g) or abs(g)^2 with --input g={complex.Path}",
            _ => throw new ArgumentOutOfRangeException(nameof(remedy)),
        };

    [GeneratedRegex(
        @"(--(?:method (?:auto|cross|multiscale)|norm (?:auto|rms|max)|(?:order|rounding) auto|basis chebyshev|(?:tol|bits) \d[-+e\d]*|[a-z-]+))"
    )]
    private static partial Regex Flag();
}
