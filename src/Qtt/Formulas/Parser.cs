namespace Qtt.Formulas;

/// <summary>Reads a formula by recursive descent. A value is an array of nodes: one for a scalar, one for each variable for a vector.</summary>
internal sealed class Parser
{
    // Far above any real formula, and far below what overflows a stack.
    private const int MaxNesting = 200;

    private readonly List<Token> tokens;
    private readonly Graph graph;
    private readonly Names names;
    private int position, nesting;

    private Parser(string formula, Graph graph, Names names) => (tokens, this.graph, this.names) = (Lexer.Split(formula), graph, names);

    private Token Next => tokens[position];

    public static Node Parse(string formula, Graph graph, Names names)
    {
        Parser parser = new(formula, graph, names);
        Node[] value = parser.Sum();
        parser.Expect(null);
        return value.Length == 1
            ? value[0]
            : throw new FormulaException($"the value is a vector of {value.Length}; reduce it with sum(...) or prod(...), or use x1 to x{value.Length}", 1);
    }

    /// <summary>Applies an operation to each component, repeating the scalars.</summary>
    private static Node[] Elementwise(List<Node[]> values, Func<Node[], Node> operation) =>
        [.. Enumerable.Range(0, values.Max(value => value.Length)).Select(index => operation([.. values.Select(value => value[value.Length == 1 ? 0 : index])]))];

    private Node[] Sum() => Chain("+", "-", Product, graph.Sum);

    private Node[] Product() => Chain("*", "/", Signed, graph.Product);

    private Node[] Chain(string symbol, string inverse, Func<Node[]> operand, Func<IEnumerable<Operand>, Node> join)
    {
        List<Node[]> values = [operand()];
        List<bool> inverted = [false];
        while (Next.Is(symbol) || Next.Is(inverse))
        {
            inverted.Add(tokens[position++].Is(inverse));
            values.Add(operand());
        }

        return values.Count == 1 ? values[0] : Elementwise(values, nodes => join(nodes.Select((node, index) => new Operand(node, inverted[index]))));
    }

    /// <summary>A sign binds less tightly than a power, so −x^2 is −(x²), and x^−2 is allowed.</summary>
    private Node[] Signed()
    {
        if (++nesting > MaxNesting)
        {
            throw new FormulaException($"a formula may be nested at most {MaxNesting} deep", Next.Column);
        }

        Node[] value = Accept("-") ? [.. Signed().Select(node => graph.Sum([new(node, Inverted: true)]))] : Accept("+") ? Signed() : Power();
        nesting--;
        return value;
    }

    private Node[] Power()
    {
        Node[] value = Primary();
        return Accept("^") ? Elementwise([value, Signed()], nodes => graph.Binary(NodeKind.Power, nodes[0], nodes[1])) : value;
    }

    private Node[] Primary()
    {
        Token token = Next;
        if (Accept("("))
        {
            Node[] value = Sum();
            Expect(token);
            return value;
        }

        if (token.Kind is not (TokenKind.Number or TokenKind.Name))
        {
            throw new FormulaException($"expected a number, a name or '(', but found {token}", token.Column);
        }

        position++;
        return token.Kind == TokenKind.Number ? [graph.Constant(Lexer.NumberOf(token))] : Names.IsFunction(token.Text) ? Call(token) : names.ValueOf(token);
    }

    private Node[] Call(Token name)
    {
        Token opening = Next;
        List<Node[]> arguments = Accept("(") ? [Sum()] : throw new FormulaException($"{name} is a function; write {name.Text}(...)", name.Column);
        while (Accept(","))
        {
            arguments.Add(Sum());
        }

        Expect(opening);
        if (name.Text is "min" or "max")
        {
            Node Extreme(Node[] nodes) =>
                nodes.Length == 1 ? nodes[0] : graph.Binary(name.Text == "min" ? NodeKind.Min : NodeKind.Max, Extreme(nodes[..(nodes.Length / 2)]), Extreme(nodes[(nodes.Length / 2)..]));

            return arguments.Count == 1 ? [Extreme(arguments[0])] : Elementwise(arguments, Extreme);
        }

        return arguments.Count > 1 ? throw new FormulaException($"{name} takes one argument, not {arguments.Count}", name.Column) : name.Text switch
        {
            "sum" => [graph.Sum(arguments[0].Select(node => new Operand(node)))],
            "prod" => [graph.Product(arguments[0].Select(node => new Operand(node)))],
            _ => [.. arguments[0].Select(node => graph.Call(MathFunction.All.First(function => function.Name == name.Text), node))],
        };
    }

    private bool Accept(string symbol)
    {
        bool found = Next.Is(symbol);
        position += found ? 1 : 0;
        return found;
    }

    /// <summary>Takes the bracket that closes <paramref name="opening"/>, or the end if there is none.</summary>
    private void Expect(Token? opening)
    {
        if (opening is null ? Next.Kind == TokenKind.End : Accept(")"))
        {
            return;
        }

        throw Next.Kind == TokenKind.End ? new FormulaException("this '(' is never closed", opening?.Column ?? Next.Column)
            : Next.Kind != TokenKind.Symbol || Next.Is("(") ? new FormulaException($"expected an operator before {Next}; write * to multiply", Next.Column)
            : new FormulaException($"unexpected {Next}{(Next.Is(",") ? "; decimals take a point" : "")}", Next.Column);
    }
}
