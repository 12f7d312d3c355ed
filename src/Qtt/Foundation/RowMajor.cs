namespace Qtt;

/// <summary>The order of a dense array's entries, in which the last digit runs fastest.</summary>
internal static class RowMajor
{
    public static int[] DigitsOf(int index, IReadOnlyList<int> modes)
    {
        int[] digits = new int[modes.Count];
        for (int site = digits.Length - 1; site >= 0; site--)
        {
            (index, digits[site]) = Math.DivRem(index, modes[site]);
        }

        return digits;
    }
}
