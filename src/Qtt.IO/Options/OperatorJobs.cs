namespace Qtt.IO;

/// <summary>Reads the options of an operator's formula and of its functions, for both fronts.</summary>
internal static class OperatorJobs
{
    /// <summary>The grid is that of the trains and operators that the formula may name, if there are any.</summary>
    public static OperatorFormula ForOperator(
        this Given given,
        Grid? grid,
        IReadOnlyDictionary<string, AnyTrain> trains,
        IReadOnlyDictionary<string, AnyOperator> operators,
        CancellationToken cancellation
    )
    {
        if (given.ChoosesOrder())
        {
            throw new QttInputException($"{new Remedy.BestOrder()} is for a function; name an order for an operator");
        }

        grid ??= operators.Values.FirstOrDefault()?.Grid ?? trains.Values.FirstOrDefault()?.RequireGrid();
        BoundaryCondition[] boundaries = given.Choices<BoundaryCondition>(Setting.Boundary) ?? [default];
        return new OperatorFormula(grid ?? given.NewGrid(), boundaries, given.WithParameters(new BuildOptions()))
        {
            Trains = trains,
            Operators = operators,
            Cancellation = cancellation,
        };
    }

    /// <summary>A build's options, with the spectrum's range and a function's parameters.</summary>
    public static BuildOptions ToExpand(this Given given) =>
        given.WithParameters(given.ToBuild()) with
        {
            Range = given.OneRange(Setting.Range),
        };

    /// <summary>A build's options, with the parameters of an equation's formulas.</summary>
    public static BuildOptions ToSolve(this Given given) => given.WithParameters(given.ToBuild());

    public static EnergyWindow Window(this Given given) =>
        new(
            given.Number(Setting.Broadening) ?? throw Given.Missing(Setting.Broadening),
            given.OneRange(Setting.Energies),
            given.Count(Setting.EnergyBits)
        );

    /// <summary>The operator itself on a train.</summary>
    public static Derivation Apply(this Given given, AnyOperator matrix, AnyTrain train)
    {
        RoundingOptions? options = (given.Text(Setting.Tol) ?? given.Text(Setting.MaxRank) ?? given.Text(Setting.Norm))
            is null
            ? null
            : given.ToRound();
        return cancellation => matrix.Apply(train, options, cancellation).Judged(cancellation);
    }
}
