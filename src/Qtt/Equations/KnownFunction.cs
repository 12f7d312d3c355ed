using Qtt.Equations;
using Qtt.Problems;

namespace Qtt;

/// <summary>What an equation is given: a formula or a train, each of which converts to this.</summary>
public sealed class KnownFunction
{
    private readonly string? formula;

    private KnownFunction(string? formula, AnyTrain? train)
    {
        this.formula = formula;
        Train = train;
    }

    /// <summary>Null for a formula.</summary>
    internal AnyTrain? Train { get; }

    /// <summary>A formula of the grid's variables, which may name the options' parameters.</summary>
    public static implicit operator KnownFunction(string formula) =>
        new(formula ?? throw new ArgumentNullException(nameof(formula)), null);

    /// <summary>A train on the operator's grid.</summary>
    public static implicit operator KnownFunction(TensorTrain train) => Of(TensorTrain.WorkableOf(train));

    /// <summary>A complex train on the operator's grid.</summary>
    public static implicit operator KnownFunction(ComplexTrain train) => Of(ComplexTrain.WorkableOf(train));

    internal static KnownFunction Of(AnyTrain train) => new(null, train);

    /// <summary>Whether it is complex, after checking that it fits the grid.</summary>
    internal bool IsComplexOn(Grid grid, Givens givens) =>
        Train is null
            ? !Target.OfFormula(formula!, grid).Expression(new(grid.Dimensions), givens).IsReal
            : AnyTrain.CommonGrid(AnyTrain.Ones(grid.ModeSizes, grid), Train) is not null && Train.IsComplex;

    /// <summary>As the result at time zero.</summary>
    internal BuildResult AsResult(Grid grid, bool isComplex, BuildOptions options, CancellationToken cancellation)
    {
        if (Train is null)
        {
            Target target = Target.OfFormula(formula!, grid) with { MayBeComplex = true, IsComplex = isComplex };
            return TrainBuilder.Run(target, options with { Tolerance = options.Tolerance / 100 }, null, cancellation);
        }

        BuildReport report = new()
        {
            Title = "the start of an evolution",
            Method = "exact",
            Plan = "the start itself",
            Device = Device.Cpu.Name,
            Tolerance = options.Tolerance,
            Norm = options.Norm,
            Ranks = Train.Ranks,
            MaxRank = Train.MaxRank,
            Converged = true,
        };
        return new(
            (isComplex ? Train.AsComplex : Train).WithGrid(grid),
            report,
            Train.History with
            {
                Error = Train.KnownError,
            }
        );
    }

    /// <summary>As a function between the grid's points.</summary>
    internal Addend[] In(Frame frame) =>
        Train is null
            ? Separation.Of(formula!, frame.Effort.Options.Givens, frame)
            : TrainFactor.Of(Train.WithGrid(frame.Grid), frame);

    /// <summary>At the grid's points alone.</summary>
    internal AnyTrain On(Grid grid, Effort effort) =>
        Train?.WithGrid(grid)
        ?? effort.Built(
            Target.OfFormula(formula!, grid) with
            {
                MayBeComplex = true,
            },
            Math.Min(1e-13, effort.Options.Tolerance)
        );
}
