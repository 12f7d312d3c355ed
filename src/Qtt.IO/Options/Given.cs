namespace Qtt.IO;

/// <summary>
/// The options that a user gave a front, as text by name. A bad value gets a message that names the option and its
/// form.
/// </summary>
internal sealed class Given(IReadOnlyDictionary<string, string[]> texts)
{
    private readonly HashSet<string> read = [];

    /// <summary>One for each time that it was given.</summary>
    public string[] Texts(Setting setting)
    {
        read.Add(setting.Name);
        return texts.GetValueOrDefault(setting.Name, []);
    }

    public string? Text(Setting setting) =>
        Texts(setting) switch
        {
            [] => null,
            [string one] => one,
            _ => throw new QttInputException($"{setting} takes one value"),
        };

    public Given Without(params Setting[] settings) =>
        new(texts.ExceptBy(settings.Select(setting => setting.Name), text => text.Key).ToDictionary());

    public string RequiredText(Setting setting) => Text(setting) ?? throw Missing(setting);

    public static QttInputException Missing(Setting setting) => new($"{setting} {setting.Form} is needed");

    public bool IsOn(Setting setting) =>
        One<bool>(setting, text => bool.TryParse(text, out bool isOn) ? isOn : null, "true or false") ?? false;

    public double? Number(Setting setting) => One(setting, TextValues.Number, "a number");

    public int? Count(Setting setting) => One(setting, TextValues.Count, "a whole number");

    public long? Bytes(Setting setting) => One(setting, TextValues.Size, "a size such as 500MB or 4GiB");

    public TimeSpan? Time(Setting setting) =>
        One(setting, TextValues.Time, "a time above zero, such as 30, 500ms, 2m or 1h");

    public double[]? Numbers(Setting setting) => List(setting, TextValues.Number, "numbers");

    public int[]? Counts(Setting setting) => List(setting, TextValues.Count, "whole numbers");

    public (double Lower, double Upper)[]? Ranges(Setting setting) => List(setting, TextValues.Range, "ranges A:B");

    public (double Lower, double Upper)? OneRange(Setting setting) =>
        Ranges(setting) switch
        {
            null => null,
            [var one] => one,
            _ => throw new QttInputException($"{setting} needs one range A:B"),
        };

    /// <summary>Their ends may be inf or -inf.</summary>
    public (double Lower, double Upper)[]? OpenRanges(Setting setting) =>
        List(setting, TextValues.OpenRange, "ranges A:B");

    public double[][] Points(Setting setting) =>
        Array.ConvertAll(Texts(setting), text => Items(setting, text, TextValues.Number, "numbers"));

    /// <summary>Variables, as distinct axes.</summary>
    public int[]? Axes(Setting setting, Grid grid)
    {
        int[]? axes = List(setting, text => TextValues.Axis(text, grid), $"variables from 1 to {grid.Dimensions}");
        return axes?.Distinct().Count() < axes?.Length
            ? throw new QttInputException($"{setting} names a variable twice")
            : axes;
    }

    public T? Choice<T>(Setting setting)
        where T : struct, Enum => Text(setting) is null ? null : One(setting, Json.Member<T>, $"one of {NamesOf<T>()}");

    public T[]? Choices<T>(Setting setting)
        where T : struct, Enum =>
        Text(setting) is null ? null : List(setting, Json.Member<T>, $"some of {NamesOf<T>()}");

    /// <summary>Of an option that is given as NAME=VALUE, once for each name.</summary>
    public Dictionary<string, T> Named<T>(Setting setting, Func<string, T?> parse)
        where T : class
    {
        Dictionary<string, T> values = [];
        foreach (string text in Texts(setting))
        {
            if (text.Split('=', 2) is not [var name, var value] || parse(value) is not { } parsed)
            {
                throw new QttInputException($"{setting} needs {setting.Form}, not '{text}'");
            }

            if (!values.TryAdd(name.Trim(), parsed))
            {
                throw new QttInputException($"{setting} gives {name} twice");
            }
        }

        return values;
    }

    public Dictionary<string, double> NamedNumbers(Setting setting) =>
        Named<object>(setting, text => TextValues.Number(text))
            .ToDictionary(pair => pair.Key, pair => (double)pair.Value);

    /// <summary>The values by axis, where the names are variables.</summary>
    public Dictionary<int, double> Coordinates(Setting setting, Grid grid)
    {
        Dictionary<int, double> coordinates = [];
        foreach ((string name, double value) in NamedNumbers(setting))
        {
            if (TextValues.Axis(name, grid) is not int axis || !coordinates.TryAdd(axis, value))
            {
                throw new QttInputException(
                    $"{setting} needs different variables from 1 to {grid.Dimensions}, not '{name}'"
                );
            }
        }

        return coordinates;
    }

    /// <summary>For a front that takes any name, once the call has read all that it knows.</summary>
    public void RequireAllRead()
    {
        if (texts.Keys.FirstOrDefault(name => !read.Contains(name)) is { } unknown)
        {
            throw new QttInputException($"unknown option '{new Setting(unknown, "")}'");
        }
    }

    private static string NamesOf<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetValues<T>().Select(name => Json.NameOf(name)));

    private static T[] Items<T>(Setting setting, string text, Func<string, T?> parse, string form)
        where T : struct
    {
        T Parse(string item) =>
            parse(item) ?? throw new QttInputException($"{setting} needs {form} separated by commas, not '{item}'");

        return [.. text.Split(',').Select(Parse)];
    }

    private T? One<T>(Setting setting, Func<string, T?> parse, string form)
        where T : struct
    {
        if (Text(setting) is not { } text)
        {
            return null;
        }

        return parse(text) ?? throw new QttInputException($"{setting} needs {form}, not '{text}'");
    }

    private T[]? List<T>(Setting setting, Func<string, T?> parse, string form)
        where T : struct => Text(setting) is { } text ? Items(setting, text, parse, form) : null;
}
