using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Qtt.Tests.Architecture;

/// <summary>The parts of "one thought to a line" that a formatter cannot hold.</summary>
internal static class StyleRules
{
    private const int Columns = 120;

    public static IEnumerable<string> Faults(SyntaxTree file)
    {
        SyntaxNode root = file.GetRoot();
        SourceText text = file.GetText();
        foreach (TextLine line in text.Lines.Where(line => IsTooLong(line, root)))
        {
            yield return $"{file.FilePath}:{line.LineNumber + 1}: longer than {Columns} columns";
        }

        foreach (SyntaxNode node in root.DescendantNodes())
        {
            if (FaultOf(node) is { } fault)
            {
                yield return $"{file.FilePath}:{text.Lines.IndexOf(node.SpanStart) + 1}: {fault}";
            }
        }
    }

    /// <summary>A line may pass the limit only by a string literal that is most of it.</summary>
    private static bool IsTooLong(TextLine line, SyntaxNode root) =>
        line.Span.Length > Columns
        && !root.DescendantNodes(line.Span)
            .Where(node =>
                node is InterpolatedStringExpressionSyntax || node.IsKind(SyntaxKind.StringLiteralExpression)
            )
            .Any(literal => literal.Span.Overlap(line.Span)?.Length > line.Span.Length / 2);

    private static string FaultOf(SyntaxNode node) =>
        node switch
        {
            VariableDeclarationSyntax { Variables.Count: > 1 } => "several declarations in one statement",
            ConditionalExpressionSyntax when HoldsAConditional(node) => "a conditional inside a conditional",
            AssignmentExpressionSyntax assignment when JoinsAssignments(assignment) => "a tuple assignment but no swap",
            AssignmentExpressionSyntax assignment when IsUsedAsAValue(assignment) => "an assignment used as a value",
            _ => null,
        };

    private static bool HoldsAConditional(SyntaxNode node) =>
        node.DescendantNodes(inner => inner is not BlockSyntax).OfType<ConditionalExpressionSyntax>().Any();

    private static bool JoinsAssignments(AssignmentExpressionSyntax assignment)
    {
        if (assignment.Left is not TupleExpressionSyntax targets)
        {
            return false;
        }

        HashSet<string> names = [.. targets.Arguments.Select(target => target.ToString())];
        return assignment.Right switch
        {
            TupleExpressionSyntax values => !names.SetEquals(values.Arguments.Select(value => value.ToString())),
            ConditionalExpressionSyntax choice => choice.WhenTrue is TupleExpressionSyntax,
            _ => false,
        };
    }

    // A lazy property, `=> field ??= …`, is an assignment as a body, and is one thought.
    private static bool IsUsedAsAValue(AssignmentExpressionSyntax assignment) =>
        assignment.Parent
            is not (
                ExpressionStatementSyntax
                or ForStatementSyntax
                or InitializerExpressionSyntax
                or ArrowExpressionClauseSyntax
                or LambdaExpressionSyntax
                or ConditionalAccessExpressionSyntax
            );
}
