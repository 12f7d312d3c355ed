namespace Qtt.Formulas;

/// <summary>
/// A value as two real expressions. A part that is null is zero; a value without an imaginary part is real.
/// </summary>
internal readonly record struct Value(Node? Real, Node? Imaginary = null)
{
    public bool IsReal => Imaginary is null;
}

/// <summary>
/// Writes complex arithmetic in real expressions. So all that is known of a real formula holds for each part, and no
/// function of a complex argument is ever taken for one of a real argument. Real values keep their own expressions.
/// </summary>
internal sealed class ComplexAlgebra(Graph graph)
{
    // A higher whole power is taken in polar form.
    private const int LargestWholePower = 64;

    public static readonly string[] OwnFunctions = ["re", "im", "conj", "arg"];

    public Node RealOf(Value value) => value.Real ?? graph.Constant(0);

    public Node ImaginaryOf(Value value) => value.Imaginary ?? graph.Constant(0);

    public Value Sum(IReadOnlyList<(Value Value, bool Inverted)> terms)
    {
        Node? Part(Func<Value, Node?> part)
        {
            Operand[] present =
            [
                .. terms
                    .Where(term => part(term.Value) is not null)
                    .Select(term => new Operand(part(term.Value)!, term.Inverted)),
            ];
            return present.Length == 0 ? null : graph.Sum(present);
        }

        return new Value(Part(value => value.Real), Part(value => value.Imaginary));
    }

    public Value Product(IReadOnlyList<(Value Value, bool Inverted)> factors)
    {
        Operand[] real =
        [
            .. factors
                .Where(factor => factor.Value.IsReal)
                .Select(factor => new Operand(RealOf(factor.Value), factor.Inverted)),
        ];
        if (real.Length == factors.Count)
        {
            return new Value(graph.Product(real));
        }

        Value product = factors
            .Where(factor => !factor.Value.IsReal)
            .Select(factor => factor.Inverted ? Reciprocal(factor.Value) : factor.Value)
            .Aggregate(Times);
        Node? Scaled(Node? part) =>
            part switch
            {
                null => null,
                _ when IsOne(part) => graph.Product(real),
                _ => graph.Product([new(part), .. real]),
            };
        return new Value(Scaled(product.Real), Scaled(product.Imaginary));
    }

    public Value Power(Value @base, Value exponent)
    {
        if (@base.IsReal && exponent.IsReal)
        {
            return new Value(graph.Binary(NodeKind.Power, RealOf(@base), RealOf(exponent)));
        }

        if (!exponent.IsReal)
        {
            return Exp(Times(exponent, Log(@base)));
        }

        Node power = RealOf(exponent);
        if (
            power.Kind == NodeKind.Constant
            && double.IsInteger(power.Value)
            && Math.Abs(power.Value) <= LargestWholePower
        )
        {
            return WholePower(power.Value < 0 ? Reciprocal(@base) : @base, (int)Math.Abs(power.Value));
        }

        Node size = graph.Binary(NodeKind.Power, SquaredSize(@base), graph.Scaled(0.5, power));
        return Polar(size, Times(power, Angle(@base)));
    }

    /// <summary>Null if the function is not known for a complex argument.</summary>
    public Value? Call(string name, Value z)
    {
        if (z.IsReal && !OwnFunctions.Contains(name))
        {
            return new Value(Call(name, RealOf(z)));
        }

        return name switch
        {
            "re" => new Value(RealOf(z)),
            "im" => new Value(ImaginaryOf(z)),
            "conj" => z with { Imaginary = Negated(z.Imaginary) },
            "arg" => new Value(Angle(z)),
            "abs" => new Value(z.Real is null ? Call("abs", ImaginaryOf(z)) : Call("sqrt", SquaredSize(z))),
            "exp" => Exp(z),
            "log" => Log(z),
            "sqrt" => Power(z, new Value(graph.Constant(0.5))),
            "sinh" => Hyperbolic(z, "sinh", "cosh"),
            "cosh" => Hyperbolic(z, "cosh", "sinh"),
            "tanh" => Tanh(z),
            "sin" => TurnedBack(Hyperbolic(Turned(z), "sinh", "cosh")),
            "cos" => Hyperbolic(Turned(z), "cosh", "sinh"),
            "tan" => TurnedBack(Tanh(Turned(z))),
            _ => null,
        };
    }

    private static bool IsOne(Node node) => node is { Kind: NodeKind.Constant, Value: 1 };

    private Node Call(string name, Node argument) =>
        graph.Call(MathFunction.All.First(function => function.Name == name), argument);

    private Node? Negated(Node? node) => node is null ? null : graph.Sum([new(node, Inverted: true)]);

    private Node Square(Node node) => graph.Binary(NodeKind.Power, node, graph.Constant(2));

    private Node? Times(Node? a, Node? b)
    {
        if (a is null || b is null)
        {
            return null;
        }

        return graph.Product(new[] { a, b }.Where(factor => !IsOne(factor)).Select(factor => new Operand(factor)));
    }

    private Value Times(Value a, Value b) =>
        Sum([
            (new Value(Times(a.Real, b.Real), Times(a.Real, b.Imaginary)), false),
            (new Value(Negated(Times(a.Imaginary, b.Imaginary)), Times(a.Imaginary, b.Real)), false),
        ]);

    /// <summary>Times i.</summary>
    private Value Turned(Value z) => new(Negated(z.Imaginary), z.Real);

    private Value TurnedBack(Value z) => new(z.Imaginary, Negated(z.Real));

    private Node SquaredSize(Value z) =>
        graph.Sum(new[] { z.Real, z.Imaginary }.OfType<Node>().Select(part => new Operand(Square(part))));

    private Node Angle(Value z) => graph.Binary(NodeKind.Atan2, ImaginaryOf(z), RealOf(z));

    private Value Over(Value z, Node divisor)
    {
        Node? Part(Node? part) => part is null ? null : graph.Product([new(part), new(divisor, Inverted: true)]);
        return new Value(Part(z.Real), Part(z.Imaginary));
    }

    private Value Reciprocal(Value z) =>
        z.Real is null
            ? Over(new Value(null, graph.Constant(-1)), ImaginaryOf(z))
            : Over(z with { Imaginary = Negated(z.Imaginary) }, SquaredSize(z));

    private Value WholePower(Value z, int power)
    {
        if (power <= 1)
        {
            return power == 0 ? new Value(graph.Constant(1)) : z;
        }

        Value half = WholePower(z, power / 2);
        return power % 2 == 0 ? Times(half, half) : Times(Times(half, half), z);
    }

    private Value Polar(Node size, Node? angle) =>
        angle is null ? new Value(size) : new Value(Times(size, Call("cos", angle)), Times(size, Call("sin", angle)));

    private Value Exp(Value z) => Polar(Call("exp", RealOf(z)), z.Imaginary);

    /// <summary>The principal branch, whose angle is in (−π, π].</summary>
    /// <summary>On the principal branch, for a negative real too.</summary>
    private Value Log(Value z) =>
        z is { IsReal: true, Real: { Kind: NodeKind.Constant, Value: > 0 } positive }
            ? new Value(Call("log", positive))
            : new Value(graph.Scaled(0.5, Call("log", SquaredSize(z))), Angle(z));

    /// <summary>f(a + bi) = f(a)·cos(b) + i·f′(a)·sin(b), for sinh and cosh.</summary>
    private Value Hyperbolic(Value z, string function, string derivative)
    {
        Node? Of(string name, Node? argument, bool isOdd) =>
            isOdd && argument is null ? null : Call(name, argument ?? graph.Constant(0));

        return new Value(
            Times(Of(function, z.Real, isOdd: function == "sinh"), Of("cos", z.Imaginary, isOdd: false)),
            Times(Of(derivative, z.Real, isOdd: derivative == "sinh"), Of("sin", z.Imaginary, isOdd: true))
        );
    }

    /// <summary>The divisor is |cosh(z)|² as a sum of squares, which does not cancel near a pole.</summary>
    private Value Tanh(Value z)
    {
        Node a = RealOf(z);
        Node b = ImaginaryOf(z);
        Value above = new(
            z.Real is null ? null : Times(Call("sinh", a), Call("cosh", a)),
            z.Imaginary is null ? null : Times(Call("sin", b), Call("cos", b))
        );
        return Over(above, SquaredSize(new Value(Call("sinh", a), Call("cos", b))));
    }
}
