namespace Qtt.Formulas;

/// <summary>
/// Reads a formula by recursive descent. An expression is an array of values: one for a scalar, one for each variable
/// for a vector.
/// </summary>
internal sealed class Parser(List<Token> tokens, Graph graph, Names names)
{
    // Far above any real formula, and far below what overflows a stack.
    private const int MaxNesting = 200;

    private readonly ComplexAlgebra algebra = new(graph);
    private int position;
    private int nesting;

    private Token Next => tokens[position];

    public static Value Parse(string formula, Graph graph, Names names) => Parse(Lexer.Split(formula), graph, names);

    /// <summary>The last token must be an end.</summary>
    public static Value Parse(List<Token> tokens, Graph graph, Names names)
    {
        Parser parser = new(tokens, graph, names);
        Value[] value = parser.Sum();
        if (parser.Next.Kind != TokenKind.End)
        {
            throw Unexpected(parser.Next);
        }

        if (value.Length != 1)
        {
            throw new FormulaException(
                $"the value is a vector of {value.Length}; reduce it with sum(...) or prod(...), or use x1 to x{value.Length}",
                1
            );
        }

        return value[0];
    }

    /// <summary>Applies an operation to each component, repeating the scalars.</summary>
    private static Value[] Elementwise(List<Value[]> values, Func<Value[], Value> operation)
    {
        Value[] Components(int index) => [.. values.Select(value => value[value.Length == 1 ? 0 : index])];

        int length = values.Max(value => value.Length);
        return [.. Enumerable.Range(0, length).Select(index => operation(Components(index)))];
    }

    /// <summary>The complaint about a token that follows a complete expression.</summary>
    private static FormulaException Unexpected(Token token)
    {
        bool startsOperand = token.Kind != TokenKind.Symbol || token.Is("(");
        if (startsOperand)
        {
            return new FormulaException($"expected an operator before {token}; write * to multiply", token.Column);
        }

        string hint = token.Is(",") ? "; decimals take a point" : "";
        return new FormulaException($"unexpected {token}{hint}", token.Column);
    }

    private static FormulaException NotReal(Token function) =>
        new($"{function} takes real arguments only; use re(...), im(...) or abs(...)", function.Column);

    private Value[] Sum() => Chain("+", "-", Product, algebra.Sum);

    private Value[] Product() => Chain("*", "/", Signed, algebra.Product);

    private Value[] Chain(
        string symbol,
        string inverse,
        Func<Value[]> operand,
        Func<IReadOnlyList<(Value, bool)>, Value> join
    )
    {
        List<Value[]> values = [operand()];
        List<bool> inverted = [false];
        while (Next.Is(symbol) || Next.Is(inverse))
        {
            inverted.Add(tokens[position++].Is(inverse));
            values.Add(operand());
        }

        Value Join(Value[] components) => join([.. components.Zip(inverted)]);
        return values.Count == 1 ? values[0] : Elementwise(values, Join);
    }

    /// <summary>A sign binds less tightly than a power, so −x^2 is −(x²), and x^−2 is allowed.</summary>
    private Value[] Signed()
    {
        nesting++;
        if (nesting > MaxNesting)
        {
            throw new FormulaException($"a formula may be nested at most {MaxNesting} deep", Next.Column);
        }

        Value[] value;
        if (Accept("-"))
        {
            value = [.. Signed().Select(component => algebra.Sum([(component, true)]))];
        }
        else
        {
            value = Accept("+") ? Signed() : Power();
        }

        nesting--;
        return value;
    }

    private Value[] Power()
    {
        Value[] value = Primary();
        if (!Accept("^"))
        {
            return value;
        }

        return Elementwise([value, Signed()], pair => algebra.Power(pair[0], pair[1]));
    }

    private Value[] Primary()
    {
        Token token = Next;
        if (Accept("("))
        {
            Value[] value = Sum();
            Close(token);
            return value;
        }

        if (token.Kind is not (TokenKind.Number or TokenKind.Name))
        {
            throw new FormulaException($"expected a number, a name or '(', but found {token}", token.Column);
        }

        position++;
        if (token.Kind == TokenKind.Number)
        {
            return [new Value(graph.Constant(Lexer.NumberOf(token)))];
        }

        if (Next.Is("(") && names.HidesFunction(token.Text))
        {
            throw new FormulaException(
                $"the parameter or input {token} hides the function; rename it, or write * to multiply",
                token.Column
            );
        }

        return names.IsFunction(token.Text) ? Call(token) : names.ValueOf(token);
    }

    private Value[] Call(Token name)
    {
        List<Value[]> arguments = Arguments(name);
        if (name.Text is "min" or "max")
        {
            NodeKind kind = name.Text == "min" ? NodeKind.Min : NodeKind.Max;
            return arguments.Count == 1
                ? [new Value(Extreme(kind, Reals(name, arguments[0])))]
                : Elementwise(arguments, values => new Value(Extreme(kind, Reals(name, values))));
        }

        if (name.Text is "mod" or "atan2")
        {
            return CallOfTwo(name, arguments);
        }

        if (arguments.Count > 1)
        {
            throw new FormulaException($"{name} takes one argument, not {arguments.Count}", name.Column);
        }

        if (name.Text is "sum" or "prod")
        {
            (Value, bool)[] components = Array.ConvertAll(arguments[0], component => (component, false));
            return [name.Text == "sum" ? algebra.Sum(components) : algebra.Product(components)];
        }

        return Array.ConvertAll(arguments[0], component => algebra.Call(name.Text, component) ?? throw NotReal(name));
    }

    private Node[] Reals(Token function, Value[] values) =>
        Array.ConvertAll(values, value => value.IsReal ? algebra.RealOf(value) : throw NotReal(function));

    private Value[] CallOfTwo(Token name, List<Value[]> arguments)
    {
        if (arguments.Count != 2)
        {
            throw new FormulaException($"{name} takes two arguments, not {arguments.Count}", name.Column);
        }

        NodeKind kind = name.Text == "mod" ? NodeKind.Mod : NodeKind.Atan2;
        Value Joined(Node[] pair) => new(graph.Binary(kind, pair[0], pair[1]));
        return Elementwise(arguments, values => Joined(Reals(name, values)));
    }

    private List<Value[]> Arguments(Token name)
    {
        Token opening = Next;
        if (!Accept("("))
        {
            throw new FormulaException($"{name} is a function; write {name.Text}(...)", name.Column);
        }

        List<Value[]> arguments = [Sum()];
        while (Accept(","))
        {
            arguments.Add(Sum());
        }

        Close(opening);
        return arguments;
    }

    private Node Extreme(NodeKind kind, Node[] nodes)
    {
        if (nodes.Length == 1)
        {
            return nodes[0];
        }

        int half = nodes.Length / 2;
        return graph.Binary(kind, Extreme(kind, nodes[..half]), Extreme(kind, nodes[half..]));
    }

    private bool Accept(string symbol)
    {
        if (!Next.Is(symbol))
        {
            return false;
        }

        position++;
        return true;
    }

    /// <summary>Takes the bracket that closes <paramref name="opening"/>.</summary>
    private void Close(Token opening)
    {
        if (Next.Kind == TokenKind.End)
        {
            throw new FormulaException("this '(' is never closed", opening.Column);
        }

        if (!Accept(")"))
        {
            throw Unexpected(Next);
        }
    }
}
