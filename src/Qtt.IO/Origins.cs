using System.Globalization;

namespace Qtt.IO;

/// <summary>The domain that a variable had before its Fourier transform, and which transform that was.</summary>
internal readonly record struct Origin(double Lower, double Upper, FourierConvention Convention);

/// <summary>
/// A spectrum's note of where its variables came from: "axis lower upper convention" for each, joined by commas.
/// </summary>
internal static class Origins
{
    public const string Note = "qtt_origin";

    public static Dictionary<int, Origin> Of(StoredTrain stored)
    {
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

        return stored
            .Notes.GetValueOrDefault(Note, "")
            .Split(',', StringSplitOptions.RemoveEmptyEntries)
            .Select(entry => entry.Split(' '))
            .ToDictionary(
                words => (int)Number(words[0]),
                words => new Origin(
                    Number(words[1]),
                    Number(words[2]),
                    Enum.Parse<FourierConvention>(words[3], ignoreCase: true)
                )
            );
    }

    /// <summary>The note of trains on one grid; null if none has one, or if theirs differ.</summary>
    public static string? SharedBy(IEnumerable<StoredTrain> trains)
    {
        string[] notes = [.. trains.Select(train => train.Notes.GetValueOrDefault(Note)).OfType<string>().Distinct()];
        return notes is [string one] ? one : null;
    }

    /// <summary>Null if there are none.</summary>
    public static string? TextOf(Dictionary<int, Origin> origins)
    {
        static string Entry(KeyValuePair<int, Origin> origin) =>
            FormattableString.Invariant(
                $"{origin.Key} {origin.Value.Lower:R} {origin.Value.Upper:R} {Json.NameOf(origin.Value.Convention)}"
            );

        return origins.Count == 0 ? null : string.Join(',', origins.OrderBy(origin => origin.Key).Select(Entry));
    }

    /// <summary>
    /// Transforms a train, and gives the origins that the result has. Unless told otherwise, the inverse undoes what
    /// they record.
    /// </summary>
    public static (ComplexResult Result, Dictionary<int, Origin> Origins) Transform(
        ComplexTrain train,
        Dictionary<int, Origin> origins,
        TransformOptions options,
        FourierConvention? convention,
        bool isInverse,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        Dictionary<int, Origin> after = new(origins);
        if (!isInverse)
        {
            options = options with { Convention = convention ?? default };
            foreach (int axis in options.AxesOn(grid))
            {
                after[axis] = new Origin(grid.Axes[axis].Lower, grid.Axes[axis].Upper, options.Convention);
            }

            return (TrainTransforms.Fourier(train, options, cancellation), after);
        }

        int[] axes = options.Axes is null && origins.Count > 0 ? [.. origins.Keys.Order()] : options.AxesOn(grid);
        FourierConvention[] conventions =
        [
            .. axes.Where(origins.ContainsKey).Select(axis => origins[axis].Convention).Distinct(),
        ];
        if (conventions.Length > 1 || (convention is { } asked && conventions.Any(own => own != asked)))
        {
            throw new QttInputException(
                $"those variables were transformed by the convention {string.Join(" and ", conventions.Select(name => Json.NameOf(name)))}; undo each by its own"
            );
        }

        options = options with { Axes = axes, Convention = convention ?? conventions.FirstOrDefault() };
        Axis Before(Axis line, int axis) =>
            after.Remove(axis, out Origin origin)
                ? new Axis(origin.Lower, origin.Upper, line.Digits, line.Base)
                : TrainTransforms.SpectrumOf(line, options.Convention);

        IEnumerable<Axis> lines = grid.Axes.Select((line, axis) => axes.Contains(axis) ? Before(line, axis) : line);
        Grid? target = axes.Any(origins.ContainsKey) ? new Grid(lines) : null;
        return (TrainTransforms.InverseFourier(train, target, options, cancellation), after);
    }
}
