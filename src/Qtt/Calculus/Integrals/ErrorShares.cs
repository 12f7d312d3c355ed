namespace Qtt.Calculus;

/// <summary>The two causes of an integral's error, each as a share of its natural size.</summary>
internal readonly record struct ErrorShares(double FromGrid, double FromTrain)
{
    // A train's own error is rough too, and the differences at an axis's ends magnify it so much. More bits do not
    // help.
    private const double RoughnessPerError = 30;

    public double Total => FromGrid + FromTrain;

    /// <summary>The cause and its cure, if either share matters.</summary>
    public string? Cause(TrainError train, Quadrature rule)
    {
        bool isRoughByError = FromGrid <= RoughnessPerError * train.Relative;
        bool gridMatters = !(FromGrid <= GridError.Allowed) && !isRoughByError;
        bool trainMatters = !((isRoughByError ? Total : FromTrain) <= train.Allowed);
        if (trainMatters && !(gridMatters && FromGrid > FromTrain))
        {
            return "the train's own error adds up over the box; use a tighter tolerance or a smaller box";
        }

        string orRule = rule == Quadrature.Sum ? ", or the high-order rule if it is not periodic" : "";
        return gridMatters ? $"the grid does not resolve the function; use more bits{orRule}" : null;
    }
}
