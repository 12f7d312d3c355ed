using System.Globalization;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>The remedies as a Python call spells them.</summary>
internal sealed class Keywords : Vocabulary
{
    public static Keywords Words { get; } = new();

    protected override string Name(Remedy remedy) =>
        remedy switch
        {
            Setting setting => setting.Name.Replace('-', '_'),
            Remedy.Assignment(Setting setting, Enum member) => $"{Name(setting)}='{Json.NameOf(member)}'",
            Remedy.Assignment given => string.Create(
                CultureInfo.InvariantCulture,
                $"{Name(given.Setting)}={given.Value}"
            ),
            Remedy.BestOrder => "order='auto'",
            Remedy.UsualBasis => "basis='chebyshev'",
            Remedy.Reordering => "its reorder()",
            Remedy.Conversion => "the command qtt convert",
            Remedy.GivingGrid => "the dims, domain and order of load()",
            Remedy.RealValues => "take its .real, .imag or abs()",
            _ => throw new ArgumentOutOfRangeException(nameof(remedy)),
        };
}
