using System.Runtime.CompilerServices;

namespace Qtt.Trains;

/// <summary>
/// The sizes of some cores, once they have been found. Two threads get equal ones, so either may win.
/// </summary>
internal sealed class FoundSizes
{
    private StrongBox<WideNumber>? rms;
    private StrongBox<WideNumber>? peak;

    public WideNumber Rms(Func<WideNumber> find) => LazyInitializer.EnsureInitialized(ref rms, () => new(find())).Value;

    public WideNumber Peak(Func<WideNumber> find) =>
        LazyInitializer.EnsureInitialized(ref peak, () => new(find())).Value;
}
