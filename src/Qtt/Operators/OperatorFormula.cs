using System.Collections.Immutable;
using System.Numerics;
using Qtt.Formulas;
using Qtt.Operators;
using Qtt.Problems;
using static Qtt.Formulas.Stretches;

namespace Qtt;

/// <summary>
/// Reads a formula that is linear in u. It follows the sums and products that hold u, and hands every stretch without
/// it to the ordinary parser, as a coefficient.
/// </summary>
internal sealed class OperatorFormula(Grid grid, IReadOnlyList<BoundaryCondition> boundaries, BuildOptions options)
{
    private const string Unknown = "u";

    // Far above any real formula, and far below what overflows a stack.
    private const int MaxNesting = 100;

    private const double FirstInexact = 1L << 53;

    private static readonly string[] OwnNames = [Unknown, "shift", "diff", "laplace"];

    // A coefficient that stands twice is built once, so that a hop and its way back are exactly alike.
    private readonly Dictionary<string, Multiplication> coefficients = [];

    private int nesting;

    public IReadOnlyDictionary<string, AnyTrain> Trains { get; init; } = ImmutableDictionary<string, AnyTrain>.Empty;

    /// <summary>Those that the formula may call, as in H(u).</summary>
    public IReadOnlyDictionary<string, AnyOperator> Operators { get; init; } =
        ImmutableDictionary<string, AnyOperator>.Empty;

    public CancellationToken Cancellation { get; init; }

    public static AnyOperator Parse(string formula, Grid grid, OperatorOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new OperatorOptions();
        return new OperatorFormula(grid, options.Boundaries, options.Coefficients)
        {
            Trains = options.Inputs.ToDictionary(
                input => input.Key,
                input => TensorTrain.WorkableOf(input.Value, cancellation)
            ),
            Cancellation = cancellation,
        }.Parse(formula);
    }

    public AnyOperator Parse(string formula)
    {
        ArgumentNullException.ThrowIfNull(formula);
        RequireConsistentGivens();
        Token[] tokens = [.. Lexer.Split(formula)];
        RequireClosedBrackets(tokens);
        AnyOperator whole = Sum(new(tokens, 0, tokens.Length - 1));
        if (!whole.HasDerivatives)
        {
            // On a lattice the grid's points are all there is, so a coefficient that fails at one is refused now.
            coefficients.Values.ToList().ForEach(coefficient => coefficient.Built(Cancellation));
        }

        return whole;
    }

    private static bool HoldsUnknown(ArraySegment<Token> tokens) => tokens.Any(token => token.Text == Unknown);

    private static FormulaException NotLinear(string why, ArraySegment<Token> where) =>
        new($"an operator must be linear in u, but {why}", First(where).Column);

    private void RequireConsistentGivens()
    {
        if (boundaries.Count != 1 && boundaries.Count != grid.Dimensions || !boundaries.All(Enum.IsDefined))
        {
            throw new QttInputException(
                $"{Setting.Boundary} needs one of zero, periodic and neumann, or one for each of {grid.Dimensions} variables"
            );
        }

        string[] names =
        [
            .. options.Parameters.Keys,
            .. options.ComplexParameters.Keys,
            .. Trains.Keys,
            .. Operators.Keys,
        ];
        if (names.FirstOrDefault(OwnNames.Contains) is { } taken)
        {
            throw new QttInputException($"the name '{taken}' is already in use");
        }

        IEnumerable<Grid> grids = Operators.Values.Select(given => given.Grid).Prepend(grid);
        AnyTrain.CommonGrid([.. grids.Select(own => AnyTrain.Ones(own.ModeSizes, own)), .. Trains.Values]);
    }

    private AnyOperator Sum(ArraySegment<Token> tokens)
    {
        nesting++;
        if (nesting > MaxNesting)
        {
            throw new FormulaException($"an operator may be nested at most {MaxNesting} deep", First(tokens).Column);
        }

        AnyOperator[] terms =
        [
            .. Split(tokens, "+-").Select(term => Product(term.Tokens).Times(term.Sign == "-" ? -1 : 1)),
        ];
        nesting--;
        return terms is [var only]
            ? only
            : new OperatorSum([.. terms.SelectMany(term => OperatorSum.TermsOf(term))], grid);
    }

    private AnyOperator Product(ArraySegment<Token> tokens)
    {
        List<(string Sign, ArraySegment<Token> Tokens)> factors = Split(tokens, "*/");
        int place = factors.FindIndex(factor => HoldsUnknown(factor.Tokens));
        if (place < 0)
        {
            ValueOf([.. tokens], First(tokens[^0..]));
            throw NotLinear("this term has no u; multiply it by u", tokens);
        }

        int last = factors.FindLastIndex(factor => HoldsUnknown(factor.Tokens));
        if (last != place || factors[place].Sign == "/")
        {
            throw NotLinear(
                factors[last].Sign == "/" ? "this divides by u" : "this multiplies u by u",
                factors[last].Tokens
            );
        }

        ArraySegment<Token> own = factors[place].Tokens;
        Token[] signs = [.. own.TakeWhile(token => token.Is("+") || token.Is("-"))];
        AnyOperator acting = Factor(own[signs.Length..]).Times(signs.Count(sign => sign.Is("-")) % 2 == 0 ? 1 : -1);

        // The coefficient is the product with 1 in that factor's place.
        int start = own.Offset - tokens.Offset;
        Token one = new(TokenKind.Number, "1", First(own).Column);
        Token[] coefficient = [.. tokens[..start], one, .. tokens[(start + own.Count)..]];
        return Multiplied(coefficient, First(tokens[^0..]), acting);
    }

    private AnyOperator Factor(ArraySegment<Token> tokens)
    {
        Token first = First(tokens);
        if (tokens.Count == 1)
        {
            return AnyOperator.Identity(grid);
        }

        if (IsBracket(tokens))
        {
            return Sum(tokens[1..^1]);
        }

        if (first.Kind == TokenKind.Name && IsBracket(tokens[1..]))
        {
            return Call(tokens, [.. Split(tokens[2..^1], ",").Select(argument => argument.Tokens)]);
        }

        throw Split(tokens, "^").Count > 1
            ? NotLinear("it stands in a power", tokens)
            : new FormulaException("expected an operator between these; write * to multiply", first.Column);
    }

    private AnyOperator Call(ArraySegment<Token> call, ArraySegment<Token>[] arguments)
    {
        Token name = First(call);
        AnyOperator outer = (name.Text, arguments.Length) switch
        {
            ("shift", 2 or 3) => Shift(arguments[1], arguments.Length == 3 ? AxisOf(arguments[2]) : 0),
            ("diff", 1 or 2) => Derivative(arguments.Length == 2 ? AxisOf(arguments[1]) : 0, order: 1),
            ("laplace", 1) => Enumerable
                .Range(0, grid.Dimensions)
                .Select(AnyOperator (axis) => Derivative(axis, order: 2))
                .Aggregate((sum, term) => sum.Plus(term)),
            (_, 1) when Operators.TryGetValue(name.Text, out AnyOperator? given) => given,
            _ when OwnNames.Contains(name.Text) || Operators.ContainsKey(name.Text) => throw new FormulaException(
                "write shift(u, k), shift(u, k, variable), diff(u), diff(u, variable), laplace(u) or H(u)",
                name.Column
            ),
            _ => throw NotLinear($"it stands inside {name}, which is not shift, diff, laplace or an operator", call),
        };
        return arguments[0] is [{ Text: Unknown }] ? outer : outer.Times(Sum(arguments[0]));
    }

    private AxisDerivative Derivative(int axis, int order) => new(grid, axis, order, BoundaryOf(axis));

    private BoundaryCondition BoundaryOf(int axis) => boundaries[boundaries.Count == 1 ? 0 : axis];

    private MatrixOperator Shift(ArraySegment<Token> distance, int axis)
    {
        if (BoundaryOf(axis) == BoundaryCondition.Neumann)
        {
            throw new QttInputException(
                $"a neumann {Setting.Boundary} is for derivatives; a shift takes zero or periodic"
            );
        }

        double offset = WholeNumber(distance, "a shift needs a whole number of grid points");
        if (
            Math.Abs(offset) >= FirstInexact
            && distance is not ([{ Text: "2" }, { Text: "^" }, _] or [{ Text: "-" }, { Text: "2" }, { Text: "^" }, _])
        )
        {
            throw new FormulaException(
                "a double cannot hold every shift from 2^53 on; nest powers of two, as in shift(shift(u,2^60),1)",
                First(distance).Column
            );
        }

        Boundary boundary = BoundaryOf(axis) == BoundaryCondition.Periodic ? Boundary.Periodic : Boundary.Zero;
        return Stencils.Shift(grid, axis, new BigInteger(offset), boundary);
    }

    /// <summary>By its number or its name.</summary>
    private int AxisOf(ArraySegment<Token> tokens)
    {
        string problem = $"a variable is a number from 1 to {grid.Dimensions}";
        double number = tokens switch
        {
            [{ Text: "x" }] when grid.Dimensions == 1 => 1,
            [var name] when Names.ComponentOf(name.Text) is int component => component,
            _ => WholeNumber(tokens, problem),
        };
        return number >= 1 && number <= grid.Dimensions
            ? (int)number - 1
            : throw new FormulaException(problem, First(tokens).Column);
    }

    private double WholeNumber(ArraySegment<Token> tokens, string problem) =>
        !HoldsUnknown(tokens)
        && NumberOf(ValueOf([.. tokens], First(tokens[^0..]))) is { Imaginary: 0 } number
        && double.IsInteger(number.Real)
            ? number.Real
            : throw new FormulaException(problem, First(tokens).Column);

    /// <summary>Null unless it is a constant.</summary>
    private static Complex? NumberOf(Value value) =>
        value is { Real: null or { Kind: NodeKind.Constant }, Imaginary: null or { Kind: NodeKind.Constant } }
            ? new Complex(value.Real?.Value ?? 0, value.Imaginary?.Value ?? 0)
            : null;

    private Value ValueOf(Token[] tokens, Token following)
    {
        Graph graph = new(grid.Dimensions);
        Names names = new(graph, options.Parameters, Trains.Keys, null, options.ComplexParameters);
        return Parser.Parse([.. tokens, following with { Kind = TokenKind.End }], graph, names);
    }

    private AnyOperator Multiplied(Token[] coefficient, Token following, AnyOperator acting)
    {
        if (NumberOf(ValueOf(coefficient, following)) is { } number)
        {
            return Complex.IsFinite(number)
                ? acting.Times(number)
                : throw new FormulaException("this coefficient is not finite", coefficient[0].Column);
        }

        string text = string.Concat(coefficient.Select(token => token.Text));
        text = text.EndsWith("*1", StringComparison.Ordinal) ? text[..^2] : text;
        if (!coefficients.TryGetValue(text, out Multiplication? multiplication))
        {
            multiplication = MultiplicationBy(text, coefficient);
            coefficients[text] = multiplication;
        }

        return acting is Multiplication { IsIdentity: true } ? multiplication : multiplication.Times(acting);
    }

    private Multiplication MultiplicationBy(string formula, Token[] tokens)
    {
        Dictionary<string, AnyTrain> named = Trains
            .IntersectBy(tokens.Select(token => token.Text), input => input.Key)
            .ToDictionary(input => input.Key, input => input.Value.WithGrid(grid));
        if (
            named.Count == 0
            && FormulaText.Closed(formula, options.Parameters, null, options.ComplexParameters) is { } closed
        )
        {
            return new(closed, grid, options);
        }

        Target target = Target.OfFormula(formula, named, grid) with { MayBeComplex = true };
        return new(named.GetValueOrDefault(formula) ?? TrainBuilder.Run(target, options, null, Cancellation).Any);
    }
}
