using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Building;

/// <summary>What the errors of a function's input trains mean for its build, and for its result.</summary>
internal sealed class Composition
{
    // An input is moved by at least this share of its largest value, which round-off does not swallow.
    private const double LeastShift = 1e-14;

    // A function that magnifies a relative error so many times may have no finite slope.
    private const double Steep = 30;

    // An error of this share of the result leaves nothing of it.
    private const double Swamping = 0.1;

    // About so many calls of a delegate tell whether its inputs cross an edge, and how noisy it is.
    private const int CallsAtEdges = 2000;

    // Without a tolerance, none looser than this is chosen.
    private const double LoosestChosen = 1e-2;

    private readonly BuildOptions given;
    private readonly CancellationToken cancellation;
    private readonly string? formula;
    private readonly Problem? problem;

    public Composition(Target target, BuildOptions options, CancellationToken cancellation)
    {
        given = options;
        this.cancellation = cancellation;
        Target = target;
        Options = options;
        problem = target.Inputs.Count == 0 ? null : Posed(target, options.Givens);
        formula = FormulaText.Closed(target.Formula, options.Parameters, target.Meanings, options.ComplexParameters);
        if (
            problem is null
            || !DomainEdges.MayHaveAny(problem.Root)
            || target.Series is not null
            || !AffordsEdges(problem)
        )
        {
            return;
        }

        DomainEdges edges = EdgesOf(problem);
        if (!edges.AreCrossedBy(problem.Root) || IsUndefinedItself())
        {
            return;
        }

        // The inputs' errors then show as noise, which it would take high ranks to fit. A part of the function, such
        // as the logarithm in p·log(p), may be far noisier than the whole, so the whole is sampled.
        Target = target with { Edges = edges };
        double noise = options.GivenTolerance is null ? edges.NoiseOf(Posed(Target, options.Givens).Root) : 0;
        Options = options with
        {
            Tolerance = noise > options.Tolerance ? Math.Min(noise, LoosestChosen) : options.Tolerance,
            Method = options is { Method: BuildMethod.Auto, LoadSettings.IsFree: true }
                ? BuildMethod.Cross
                : options.Method,
        };
    }

    /// <summary>What to build.</summary>
    public Target Target { get; }

    /// <summary>How to build it.</summary>
    public BuildOptions Options { get; }

    /// <summary>
    /// Where no tolerance was given, a build has not failed by missing what is only its inputs' noise.
    /// </summary>
    public BuildReport Excused(BuildReport report)
    {
        bool isFree = given is { GivenTolerance: null, MaxRank: null, Method: BuildMethod.Auto };
        if (
            problem is null
            || !isFree
            || Doubt.Of(report) is null
            || report.StopReason == StopReason.TimeLimit
            || !AffordsEdges(problem)
        )
        {
            return report;
        }

        double kept = Math.Max(report.Error.RelativeRms, report.Error.RelativeMax / Precision.PointFactor);
        double noise = (Target.Edges ?? EdgesOf(problem)).NoiseOf(Posed(Target, given.Givens).Root);
        return kept <= Math.Min(noise, LoosestChosen)
            ? report with
            {
                Tolerance = kept,
                Converged = true,
                Pointwise = true,
                StopReason = StopReason.Converged,
                Counsel = null,
            }
            : report;
    }

    /// <summary>The result's distance from the function of what its inputs stand for.</summary>
    public KnownError ErrorOf(AnyTrain result, BuildReport report)
    {
        KnownError own = result.ErrorOfBuild(report with { Tolerance = given.Tolerance }, formula);
        int[] used =
        [
            .. problem?.Root.Subexpressions().Where(node => node.Kind == NodeKind.Input).Select(node => node.Index)
                ?? [],
        ];
        if (used.Length == 0)
        {
            return own;
        }

        KnownError[] operands = [.. Target.Operands.Select(operand => operand.SettledError)];

        // A build excuses its function's round-off, but here that may be of an argument that is all error.
        double tolerance = Math.Min(own.Tolerance, Math.Max(given.Tolerance, LoosestChosen));
        KnownError error = KnownError.After(Step.Composition, own.Size, operands).Within(tolerance) with
        {
            Formula = formula,
        };
        KnownError Estimated()
        {
            Norms effects = used.Aggregate(AtEdges(result), (sum, input) => sum + EffectOf(input, result));
            if (effects.Rms.Log > result.KnownRms.Times(Swamping).Log && DividesByAnInput(problem!.Root))
            {
                // A divisor is within its error of zero, so no later step may take the error for a small one.
                WideNumber anySize = WideNumber.Greatest(result.Peak, new(1)).Times(double.MaxValue);
                effects = new Norms(anySize, anySize);
            }

            return (error with { Formula = null }).Plus(effects, ErrorKind.Estimate).At(result.KnownRms);
        }

        // The build's own mean error says nothing of the inputs'.
        error = result.MeasuredAgainstFormula(error, Options.Limits.Threads, cancellation) is { } measured
            ? measured with
            {
                Size = new Norms(measured.Size.Rms, measured.Size.Max),
            }
            : Estimated();

        // A build that failed has said so, and is to blame unless its inputs are more so.
        Norms excused = own.Size.Times(AnyTrain.UsualCrest);
        bool isOwnFault =
            own.Blame.Worst == Step.Failed
            && error.Size.Rms.Log <= excused.Rms.Log
            && error.Size.Max.Log <= excused.Max.Log;
        return isOwnFault ? error with { Blame = own.Blame with { Relative = error.Blame.Relative } } : error;
    }

    private static bool AffordsEdges(Problem posed) => posed.Whole.Afford(CallsAtEdges, 1.0 / 2) == CallsAtEdges;

    private static bool DividesByAnInput(Node root) =>
        root.Subexpressions()
            .Any(node =>
                node.Kind == NodeKind.Product
                    ? node.Operands.Any(factor => factor.Inverted && !factor.Node.IsFormula)
                    : node.HasConstantPower && node[1].Value < 0 && !node[0].IsFormula
            );

    private Problem Posed(Target target, Givens givens) => target.Pose(givens, cancellation);

    private DomainEdges EdgesOf(Problem posed) => new(posed, [.. Target.Inputs.Select(input => ShiftOf(input.Any))]);

    private Norms AtEdges(AnyTrain result) =>
        Target.Edges is { } edges
            ? DistanceTo(Target with { Edges = edges with { IsAtWorst = true } }, result)
            : default;

    private Norms DistanceTo(Target other, AnyTrain result)
    {
        try
        {
            Problem posed = Posed(other, given.Givens with { Range = null });
            return result
                .ErrorAsMeasured(result.MeasuredAgainst(posed, Options.Acceptable, Options.Limits.Threads).Error)
                .Size;
        }
        catch (Exception stop) when (stop is QttInputException or OutOfCallsException)
        {
            // The function is not finite within an input's error, or cannot be asked, so nothing can be said.
            return result.ErrorOfRms(result.KnownRms).Size;
        }
    }

    private double ShiftOf(AnyTrain input) =>
        WideNumber.Greatest(input.SharpError(cancellation).Size.Max, input.Peak.Times(LeastShift)).ToFinite();

    /// <summary>Whether the function of the inputs' own formulas is not finite, so that no error is to blame.</summary>
    private bool IsUndefinedItself()
    {
        if (formula is null || Target.Grid is not { } grid)
        {
            return false;
        }

        Problem whole = Posed(Target.OfFormula(formula, grid) with { MayBeComplex = true }, new Givens());
        return UndefinedPointSearch.Find(whole.Root, whole.Grid) is not null;
    }

    /// <summary>
    /// What one input's error does to the result, as the check finds it when that input is moved by its largest error.
    /// It is moved towards each end of its range in turn, and never beyond, where the function may not be defined.
    /// </summary>
    private Norms EffectOf(int input, AnyTrain result)
    {
        AnyTrain train = Target.Inputs[input].Any;
        Norms error = train.SharpError(cancellation).Size;
        double shift = ShiftOf(train);
        if (error.Max.Sign == 0)
        {
            return default;
        }

        Interval range = problem!.ExtremesOf(input).Bounds.Attained;
        Norms Towards(double end, double sign)
        {
            double squeeze = range.Width > 2 * shift ? shift / range.Width : 0;
            double offset = squeeze > 0 ? (squeeze * end) - (sign * shift / 8) : sign * shift;
            AnyTrain ones = AnyTrain.Ones(train.ModeSizes, train.Grid);
            TensorTrain[] moved = [.. Target.Inputs];
            moved[input] = AnyTrain.BareSum((new(1 - squeeze), train), (new(offset), ones)).Parts;
            return DistanceTo(Target with { Inputs = moved }, result);
        }

        Norms change = Towards(range.High, 1) + Towards(range.Low, -1);

        // Most of the error is smaller than the shift. Beside the edge of a root, its effect falls only as its root.
        WideNumber share = error.Rms.Over(new(shift));
        bool isSteep = change.Max.Times(train.Peak).Log > result.Peak.Times(Steep * shift).Log;
        return new Norms(WideNumber.Least(change.Rms, change.Max.Times(isSteep ? share.Sqrt() : share)), change.Max);
    }
}
