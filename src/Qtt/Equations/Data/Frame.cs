namespace Qtt.Equations;

/// <summary>The lower or the upper end of a variable.</summary>
internal readonly record struct Wall(int Axis, double Place, bool IsUpper);

/// <summary>
/// How an equation with derivatives sees its grid. A variable that is differentiated is continuous, and any other keeps
/// its digits. The variables stand one after another, in the order in which the grid begins them.
/// </summary>
/// <param name="grid">The operator's.</param>
/// <param name="boundaries">By axis; null for a variable that is not differentiated.</param>
/// <param name="effort">For reading the known functions.</param>
internal sealed class Frame(Grid grid, BoundaryCondition?[] boundaries, Effort effort)
{
    public Grid Grid => grid;

    public BoundaryCondition?[] Boundaries => boundaries;

    public Effort Effort => effort;

    public int[] Order { get; } = grid.Unfused.AxisOrder;

    public Grid Serial { get; } = grid.Unfused.InGroups(grid.Unfused.AxisOrder.Select(axis => new[] { axis }));

    public IEnumerable<int> ContinuousAxes => Order.Where(IsContinuous);

    /// <summary>Those at which the boundary is zero, in the order of the variables.</summary>
    public IEnumerable<Wall> Walls =>
        Order
            .Where(axis => boundaries[axis] == BoundaryCondition.Zero)
            .SelectMany(axis =>
                new Wall[] { new(axis, grid.Axes[axis].Lower, false), new(axis, grid.Axes[axis].Upper, true) }
            );

    /// <summary>The relative error with which a known function is read.</summary>
    public double Accuracy => Math.Max(1e-13, effort.Options.Tolerance / 30);

    public bool IsContinuous(int axis) => boundaries[axis] is not null;

    /// <summary>
    /// The number, from 1, of the first continuous variable for which something holds; null if there is none.
    /// </summary>
    public int? FirstVariable(Func<int, bool> holds) => ContinuousAxes.Where(holds).Cast<int?>().FirstOrDefault() + 1;
}
