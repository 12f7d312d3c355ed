using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class FourierCommand : DerivingCommand
{
    public FourierCommand(Terminal terminal)
        : base("fourier", "The Fourier transform, F(k) = h * sum of f(x) exp(-2 pi i k x), or its inverse.", terminal)
    {
        this.Take(Setting.Inverse, "Return to the grid that a spectrum came from.");
        this.Take(
            Setting.Convention,
            "continuous, or dft for NumPy's fft. [default: continuous, or that of the spectrum]"
        );
        this.TakeTransform();
    }

    protected override Derivation Read(Given given, AnyTrain train, Device device) => given.Fourier(train, device);
}
