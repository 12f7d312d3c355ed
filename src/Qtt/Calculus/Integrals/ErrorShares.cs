namespace Qtt.Calculus;

/// <summary>The two causes of an integral's error, each as a share of its natural size.</summary>
internal readonly record struct ErrorShares(double FromGrid, double FromTrain)
{
    // A train's own error is rough too, and the differences at an axis's ends magnify it so much. More bits do not
    // help.
    private const double RoughnessPerError = 30;

    private const string AddsUp =
        "the train's own error adds up over the box; use a tighter tolerance or a smaller box";

    public double Total => FromGrid + FromTrain;

    /// <summary>Whether a share from the grid is no more than the train's own error would give.</summary>
    public static bool IsRoughByError(double fromGrid, TrainError train) =>
        fromGrid <= RoughnessPerError * train.Relative;

    /// <summary>The cause and its cure, if either share matters.</summary>
    public string? Cause(TrainError train, Quadrature rule, string ofTrain = AddsUp)
    {
        bool isRoughByError = IsRoughByError(FromGrid, train);
        bool gridMatters = !(FromGrid <= GridError.Allowed) && !isRoughByError;
        bool trainMatters = !((isRoughByError ? Total : FromTrain) <= train.Allowed);
        if (trainMatters && !(gridMatters && FromGrid > FromTrain))
        {
            return ofTrain;
        }

        string orRule = rule == Quadrature.Sum ? ", or the high-order rule if it is not periodic" : "";
        return gridMatters ? $"the grid does not resolve the function; use more bits{orRule}" : null;
    }
}
