namespace Qtt.Devices.Jobs;

internal enum JobStatus
{
    Running,
    Done,

    /// <summary>It needs more memory or more time for one rounding than it was given, or a split failed.</summary>
    Outgrown,
}

/// <summary>
/// The places in a job's ledger: a row of doubles with all that it is to do, and all its ranks. Matrices are named by
/// their offsets in the device's memory. The fields are those of <see cref="TrainJob"/> and <see cref="JobResult"/>.
/// </summary>
internal static class Ledger
{
    public const int Sites = 0;
    public const int Inputs = 1;
    public const int Entry = 2;
    public const int EntryRows = 3;
    public const int Steps = 4;
    public const int Table = 5;
    public const int TableRows = 6;
    public const int BySvd = 7;
    public const int MaxRank = 8;
    public const int Floor = 9;

    /// <summary>The offset of a 1.</summary>
    public const int One = 10;

    /// <summary>The start of its memory, which is cut into slots of one length.</summary>
    public const int Area = 11;
    public const int Slot = 12;

    /// <summary>The next rounding to do.</summary>
    public const int Phase = 13;
    public const int Status = 14;
    public const int EarlyLoss = 15;
    public const int Loss = 16;
    public const int NormSquares = 17;
    public const int WasCapped = 18;

    /// <summary>The <see cref="BondCut"/> of the first rounding, and of each step.</summary>
    public const int FirstCut = 19;
    public const int StepCut = FirstCut + CutLength;
    public const int CutLength = 3;

    /// <summary>The trains, in the order of their records. A step sums the ones and the state.</summary>
    public const int Mirrored = 0;
    public const int Factor = 1;
    public const int Ones = 2;
    public const int State = 3;
    public const int FirstInput = 4;

    private const int SiteTable = StepCut + CutLength;

    public static int Mode(int site) => SiteTable + (2 * site);

    public static int Weight(int site) => Mode(site) + 1;

    /// <summary>A train's rank left of a site. Its last is that of the right end, and is 0 for no train.</summary>
    public static int Rank(int sites, int train, int site) => Mode(sites) + (2 * ((train * (sites + 1)) + site));

    /// <summary>Where a train's core starts. Its last is where the train ends.</summary>
    public static int Core(int sites, int train, int site) => Rank(sites, train, site) + 1;

    public static int Coefficient(int sites, int inputs, int degree) => Rank(sites, FirstInput + inputs, 0) + degree;
}

/// <summary>The slots of a job's memory at which each use starts.</summary>
internal static class Slots
{
    /// <summary>The factor, and behind it the state.</summary>
    public const int Kept = 0;
    public const int Mirrored = 2;
    public const int Carry = 4;
    public const int Unfolded = 5;
    public const int Partial = 6;

    /// <summary>Only a card's kernel uses the scratch.</summary>
    public const int Scratch = 7;
    public const int All = 11;
}
