namespace Qtt.Equations;

/// <summary>One solve's results in a space.</summary>
/// <param name="Space">Its fields'.</param>
/// <param name="Fields">One for each result.</param>
internal record Solution(Space Space, AnyTrain[] Fields)
{
    /// <summary>Further fields that the space must resolve, such as those on the way to a time.</summary>
    public AnyTrain[] Others { get; init; } = [];

    /// <summary>A relative error that the solver knows it has left.</summary>
    public double Unsettled { get; init; }

    public bool ReachedMaxRank { get; init; }

    /// <summary>Whether a tighter aim would change nothing.</summary>
    public bool IsExact { get; init; }

    /// <summary>The relative round-off of each result, which a finer solve may well repeat.</summary>
    public double[] RoundOff { get; init; } = new double[Fields.Length];

    /// <summary>The relative error that counts as no failure of each.</summary>
    public double[] Excused { get; init; } = new double[Fields.Length];

    /// <summary>The most by which a relative error of the right side can grow.</summary>
    public double OfLoad { get; init; } = 1;

    /// <summary>Its fields in a later space.</summary>
    public virtual Solution In(Space later) =>
        this with
        {
            Space = later,
            Fields = Array.ConvertAll(Fields, field => later.Carried(field, Space)),
        };
}

/// <summary>One result on the grid.</summary>
/// <param name="Train">It has no history yet.</param>
/// <param name="Error">What the solver has left.</param>
internal sealed record Answer(AnyTrain Train, Norms Error)
{
    /// <summary>The relative error that counts as no failure.</summary>
    public double Excused { get; init; }

    /// <summary>The relative error that it takes from those of the equation's known parts.</summary>
    public double Inherited { get; init; }

    /// <summary>For a state, its level and that's whole error.</summary>
    public (double Value, double Error) Level { get; init; }
}

/// <summary>A kind of problem: what to solve in a given space, and what its results mean.</summary>
internal abstract class Equation(AnyOperator matrix)
{
    public AnyOperator Matrix => matrix;

    /// <summary>For reports and progress.</summary>
    public abstract string Method { get; }

    /// <summary>What a result is, in words.</summary>
    public abstract string Title { get; }

    public virtual int ResultCount => 1;

    public virtual int RouteCount => 1;

    /// <summary>Whether its results are complex.</summary>
    public virtual bool IsComplex => matrix.IsComplex;

    /// <summary>The trains that it was given.</summary>
    public virtual IEnumerable<AnyTrain> Operands => [];

    /// <summary>What makes the round-off large, and the cure.</summary>
    public abstract Phrase CauseOfRoundOff { get; }

    /// <summary>Why a solve gave up, if one has.</summary>
    public Phrase? Obstacle { get; protected set; }

    /// <summary>The first space of a route; null if the route does not suit the equation.</summary>
    public abstract Space? Open(int route, Effort effort);

    /// <summary>The solution before is in this space already. It returns null after naming an obstacle.</summary>
    public abstract Solution? Solve(Space space, Effort effort, Solution? before);

    /// <summary>What each field of a solution is to be compared with, from an earlier one in the same space.</summary>
    public virtual AnyTrain[] Counterparts(Solution solution, Solution before) => before.Fields;

    /// <summary>The answers as the caller gets them, with what they inherit.</summary>
    public abstract Answer[] Concluded(Answer[] answers, Solution solution, Solution? before, Effort effort);

    /// <summary>The relative error that is no failure, where the potential's own error has this effect.</summary>
    protected static double ExcuseFor(double effect) => Math.Min(Refinement.AboveNoise * effect, Refinement.MostNoise);

    /// <summary>The first space for the operator, with a right side or a start.</summary>
    protected OrthonormalSpace Opened(Effort effort, KnownFunction? load = null) =>
        matrix.HasDerivatives
            ? Continuum.Of(Pose(effort, load, null, isSteady: false))
            : new Lattice(matrix, load?.On(matrix.Grid, effort), effort.Deadline);

    protected Posed Pose(Effort effort, KnownFunction? load, KnownFunction? boundaryValues, bool isSteady)
    {
        Statement statement = new(matrix, effort);
        return new(
            statement,
            load?.In(statement.Frame) ?? [],
            boundaryValues?.OnWalls(statement.Frame) ?? [],
            isSteady
        );
    }
}
