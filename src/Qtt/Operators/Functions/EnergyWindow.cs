namespace Qtt;

/// <summary>How a spectral density is broadened, and where it is wanted: by default, around the spectrum.</summary>
internal sealed record EnergyWindow(double Broadening, (double Lower, double Upper)? Ends, int? Digits)
{
    public static EnergyWindow Of(double broadening, Axis? energies) =>
        energies switch
        {
            null => new(broadening, null, null),
            { Base: 2 } => new(broadening, (energies.Lower, energies.Upper), energies.Digits),
            _ => throw new QttInputException($"the energies need an axis of base 2, not {energies.Base}"),
        };
}
