using System.Diagnostics.CodeAnalysis;
using Qtt.Equations;
using Qtt.Problems;

namespace Qtt;

/// <summary>What an equation is given: a formula or a train, each of which converts to this.</summary>
public sealed class KnownFunction
{
    // A lattice's formula is built so far below the tolerance, since the equation may magnify its error.
    private const double ShareOfTolerance = 1e-4;
    private const double TightestBuild = 1e-13;

    // Under a cap on the solution's ranks, it may still have so many.
    private const int LeastCap = 128;

    private readonly string? formula;

    private KnownFunction(string? formula, AnyTrain? train)
    {
        this.formula = formula;
        Train = train;
    }

    /// <summary>Null for a formula.</summary>
    internal AnyTrain? Train { get; }

    /// <summary>A formula of the grid's variables, which may name the options' parameters.</summary>
    [return: NotNullIfNotNull(nameof(formula))]
    public static implicit operator KnownFunction?(string? formula) => formula is null ? null : new(formula, null);

    /// <summary>A train on the operator's grid.</summary>
    [return: NotNullIfNotNull(nameof(train))]
    public static implicit operator KnownFunction?(TensorTrain? train) => train is null ? null : Of(train.Any);

    /// <summary>A complex train on the operator's grid.</summary>
    [return: NotNullIfNotNull(nameof(train))]
    public static implicit operator KnownFunction?(ComplexTrain? train) => train is null ? null : Of(train.Any);

    internal static KnownFunction Of(AnyTrain train) => new(null, train);

    /// <summary>Whether it is complex. It refuses a formula that is not one, and a train on another grid.</summary>
    internal bool IsComplexOn(Grid grid, Givens givens)
    {
        if (Train is null)
        {
            return !Target.OfFormula(formula!, grid).Expression(new(grid.Dimensions), givens).IsReal;
        }

        AnyTrain.CommonGrid(AnyTrain.Ones(grid.ModeSizes, grid), Train);
        return Train.IsComplex;
    }

    /// <summary>As the result at time zero.</summary>
    internal BuildResult AsResult(Grid grid, bool isComplex, BuildOptions options, CancellationToken cancellation)
    {
        if (Train is null)
        {
            Target target = Target.OfFormula(formula!, grid) with { MayBeComplex = true, IsComplex = isComplex };
            return TrainBuilder.Run(target, options with { MaxDegree = null }, null, cancellation);
        }

        AnyTrain train = Train.Workable(cancellation).WithGrid(grid);
        BuildReport report = new()
        {
            Title = "the start of an evolution",
            Method = "exact",
            Plan = "the start itself",
            Device = Device.Cpu.Name,
            Tolerance = options.Tolerance,
            Norm = options.Norm,
            Ranks = train.Ranks,
            MaxRank = train.MaxRank,
            Converged = true,
        };
        return new(isComplex ? train.AsComplex : train, report, train.History with { Error = train.KnownError });
    }

    /// <summary>As a function between the grid's points.</summary>
    internal Addend[] In(Frame frame) =>
        Train is null ? Separation.Of(formula!, frame.Effort.Options.Givens, frame) : AddendsOfTrain(frame);

    /// <summary>On each wall at which a boundary is zero. A formula need mean nothing elsewhere.</summary>
    internal Face[] OnWalls(Frame frame)
    {
        Addend[]? ofTrain = Train is null ? null : AddendsOfTrain(frame);
        return
        [
            .. frame.Walls.Select(wall => new Face(
                wall,
                ofTrain ?? Separation.Of(formula!, frame.Effort.Options.Givens, frame, wall)
            )),
        ];
    }

    /// <summary>At the grid's points alone.</summary>
    internal AnyTrain On(Grid grid, Effort effort)
    {
        if (Train is not null)
        {
            return Train.Workable(effort.Deadline).WithGrid(grid);
        }

        double tolerance = Math.Max(TightestBuild, ShareOfTolerance * effort.Options.Tolerance);
        Target target = Target.OfFormula(formula!, grid) with { MayBeComplex = true };
        AnyTrain built = effort.Built(target, tolerance, effort.Options.MaxRank is null ? null : LeastCap);

        // What it has missed of so tight a tolerance counts by its error alone.
        return built.With(History.None with { Error = built.KnownError });
    }

    private Addend[] AddendsOfTrain(Frame frame) =>
        TrainFactor.Of(Train!.Workable(frame.Effort.Deadline).WithGrid(frame.Grid), frame);
}
