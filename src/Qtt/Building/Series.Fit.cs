using Qtt.Fitting;
using Qtt.Problems;

namespace Qtt;

public sealed partial class Series
{
    /// <summary>
    /// Approximates a function on [lower, upper], with the basis, rule, degrees and tolerance of the options.
    /// </summary>
    /// <exception cref="QttInputException">
    /// The function is not finite there, or no degree was given and none up to the largest resolves it.
    /// </exception>
    public static Series Fit(Func<double, double> function, double lower, double upper, BuildOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(function);
        options ??= new BuildOptions();
        options.Validate();
        Profile profile = Profile.Of(function, RequireInterval(lower, upper));
        Fitted fitted = SeriesFit.Run(profile, options.SeriesSettings, options.Tolerance * profile.Rms());
        if (!fitted.Resolved && options.Degree is null)
        {
            throw new QttInputException(
                $"no series within the largest degree resolves the function on {profile.Range}; give a degree to get one all the same"
            );
        }

        return fitted.Series;
    }
}
