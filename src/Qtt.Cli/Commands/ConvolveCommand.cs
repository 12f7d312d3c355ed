using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Commands;

internal sealed class ConvolveCommand : DerivingCommand
{
    private readonly TransformSettings settings;
    private readonly Argument<string> kernel = new("KERNEL")
    {
        Description = "A train with the same spacing, and a variable for each one acted on.",
    };
    private readonly Option<bool> periodic = new("--periodic")
    {
        Description = "The first train repeats beyond its grid, and is not zero there.",
    };

    public ConvolveCommand(Terminal terminal)
        : base("convolve", "h * sum of f(y) g(x - y) on the first file's grid, with g zero outside its own.", terminal)
    {
        Add(kernel);
        Add(periodic);
        settings = new TransformSettings(this);
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        StoredTrain other = TrainSource.Read(parsed.GetRequiredValue(kernel), new ReadOptions(), Terminal);
        using DeviceLease lease = Terminal.Resources.Open(settings.DeviceName(parsed));
        using ProgressBar bar = new(Terminal, lease.Device);
        Boundary boundary = parsed.GetValue(periodic) ? Boundary.Periodic : Boundary.Zero;
        TransformOptions options = settings.Read(parsed, grid, lease.Device) with { Boundary = boundary };
        double? inherited = stored.RelativeError + other.RelativeError;
        Derived Result(AnyTrain train, double error) =>
            Derived.Of(train, error, inherited, options.Rounding) with
            {
                Inherited = other.Warning,
            };

        if (stored.IsComplex || other.IsComplex)
        {
            ComplexResult complex = TrainTransforms.ConvolveComplex(
                stored.ComplexTrain,
                other.ComplexTrain,
                options,
                Terminal.Cancellation
            );
            return Result(complex.Train, complex.RelativeError);
        }

        RoundingResult real = TrainTransforms.Convolve(stored.Train, other.Train, options, Terminal.Cancellation);
        return Result(real.Train, real.RelativeError);
    }
}
