namespace Qtt.Tests;

/// <summary>Feeds a parser texts that are joined at random from fewer pieces than a limit.</summary>
internal sealed class RandomText(string[] pieces, int pieceLimit, int seed)
{
    private readonly Random random = new(seed);

    /// <summary>How many texts the parser accepts. It must refuse each of the others with its own error.</summary>
    public int CountAccepted<TError>(int trials, Action<string> parse)
        where TError : Exception
    {
        int accepted = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(pieceLimit)));
            Exception error = Record.Exception(() => parse(text));
            Assert.True(error is null or TError, $"{Uri.EscapeDataString(text)}: {error}");
            accepted += error is null ? 1 : 0;
        }

        return accepted;
    }
}
