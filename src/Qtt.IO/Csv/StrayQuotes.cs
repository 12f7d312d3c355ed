namespace Qtt.IO.Csv;

/// <summary>
/// Turns a quote that does not open its field, as in 5" disk, into an apostrophe. The splitter would else take all up
/// to the next one, rows included, for quoted text.
/// </summary>
internal sealed class StrayQuotes(char separator)
{
    private Place place;

    private enum Place
    {
        BeforeField,
        InBareText,
        InQuotes,
        AfterQuote,
    }

    /// <summary>Mends the next part of the text in place.</summary>
    public void Mend(Span<char> text)
    {
        foreach (ref char character in text)
        {
            if (character == '"' && place == Place.InBareText)
            {
                character = '\'';
            }

            place = After(character);
        }
    }

    private Place After(char character)
    {
        if (character == '"')
        {
            return place == Place.InQuotes ? Place.AfterQuote : Place.InQuotes;
        }

        if (place == Place.InQuotes)
        {
            return Place.InQuotes;
        }

        bool endsField = character == separator || character is '\r' or '\n';
        bool padsField = place == Place.BeforeField && CsvDialect.IsPadding(character);
        return endsField || padsField ? Place.BeforeField : Place.InBareText;
    }
}
