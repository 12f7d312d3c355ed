namespace Qtt.Devices.Jobs;

/// <summary>Hears of jobs' progress, from one thread at a time, and stops them by throwing.</summary>
/// <param name="Advanced">
/// Gets the number of further roundings done, which is negative where jobs start again, and one job's ranks.
/// </param>
/// <param name="WantsEachRounding">Whether a job must pause after every rounding.</param>
internal sealed record JobWatch(Action<int, int[]> Advanced, bool WantsEachRounding = false)
{
    /// <summary>The work after which a job pauses, if it otherwise would after so much.</summary>
    public double Allowance(double usual) => WantsEachRounding ? 1 : usual;
}
