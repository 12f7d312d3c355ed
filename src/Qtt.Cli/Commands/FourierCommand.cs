using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class FourierCommand : DerivingCommand
{
    private readonly TransformSettings settings;
    private readonly Flag convention;
    private readonly Option<bool> inverse = new("--inverse")
    {
        Description = "Return to the grid that a spectrum came from.",
    };

    public FourierCommand(Terminal terminal)
        : base("fourier", "The Fourier transform, F(k) = h * sum of f(x) exp(-2 pi i k x), or its inverse.", terminal)
    {
        Add(inverse);
        convention = new Flag(
            this,
            "--convention",
            "NAME",
            "continuous, or dft for NumPy's fft. [default: continuous, or that of the spectrum]"
        );
        settings = new TransformSettings(this);
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        using DeviceLease lease = Terminal.Resources.Open(settings.DeviceName(parsed));
        using ProgressBar bar = new(Terminal, lease.Device);
        TransformOptions options = settings.Read(parsed, grid, lease.Device);

        (ComplexResult result, Dictionary<int, Origin> origins) = Origins.Transform(
            stored.Entries.AsComplex,
            Origins.Of(stored),
            options,
            convention.Choice<FourierConvention>(parsed),
            parsed.GetValue(inverse),
            Terminal.Cancellation
        );

        // By Parseval's identity the source's relative error carries over as it is.
        return Derived.Of(result.Train, result.RelativeError, stored.RelativeError, options.Rounding) with
        {
            Origins = origins,
        };
    }
}
