using System.Runtime.CompilerServices;

namespace Qtt;

/// <summary>A message whose remedies are not yet put into words. Its holes may hold other phrases.</summary>
internal sealed class Phrase(FormattableString text) : IEquatable<Phrase>
{
    public FormattableString Text => text;

    public static Phrase Plain(string words) => new($"{words}");

    /// <summary>The parts one after another: words, remedies or phrases.</summary>
    public static Phrase Join(string separator, IEnumerable<object> parts)
    {
        object[] holes = [.. parts];
        string format = string.Join(separator, holes.Select((_, index) => $"{{{index}}}"));
        return new(FormattableStringFactory.Create(format, holes));
    }

    /// <summary>An exception's message, with its remedies if it has any.</summary>
    public static Phrase Of(Exception failure) => failure.Data[typeof(Phrase)] as Phrase ?? Plain(failure.Message);

    /// <summary>Some exceptions are sealed, so all keep their phrase among their data.</summary>
    public T KeptIn<T>(T failure)
        where T : Exception
    {
        failure.Data[typeof(Phrase)] = this;
        return failure;
    }

    public bool Equals(Phrase? other) => ToString() == other?.ToString();

    public override bool Equals(object? obj) => Equals(obj as Phrase);

    public override int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <summary>For a C# program.</summary>
    public override string ToString() => Vocabulary.CSharp.Say(this);
}
