using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Qtt.Tests.Architecture;

/// <summary>
/// A folder of src/Qtt uses only folders in earlier rows. The sources are read, and not the assembly, because public
/// types share one namespace and a partial class may span folders.
/// </summary>
public class LayerTests
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly string[][] Layers =
    [
        ["Wording"],
        ["Foundation"],
        ["Grids", "Devices", "Polynomials"],
        ["Histories"],
        ["Trains", "Formulas"],
        ["DeviceTrains"],
        ["Alternating"],
        ["Rounding"],
        ["Reordering"],
        ["Algebra"],
        ["Searching"],
        ["Problems"],
        ["Fitting", "Checking"],
        ["Methods", "Arithmetic"],
        ["Planning"],
        ["Building"],
        ["Gaussians", "Diagnostics"],
        ["Calculus", "Transforms"],
        ["Regridding"],
        ["Arrays", "Expectations", "Operators"],
        ["Equations"],
    ];

    [Fact(Explicit = true)]
    public void FoldersDependInOneDirection()
    {
        string[] breaches = Breaches(Sources.Under("src/Qtt"));
        Assert.True(breaches.Length == 0, string.Join('\n', breaches));
    }

    [Fact]
    public void ABreachIsNamedEvenThroughAPartialClass()
    {
        SyntaxTree[] files =
        [
            Sources.Parse("Grids/A.cs", "partial class A { int Low() => High(); }"),
            Sources.Parse("Trains/A.cs", "partial class A { int High() => Low(); }"),
            Sources.Parse("Devices/B.cs", "class B { A sideways; }"),
        ];
        Assert.Equal(["A in Grids uses A.High() in Trains", "B in Devices uses A in Grids"], Breaches(files));
    }

    [Fact]
    public void EveryFolderHasALayerAndTestsOfItsOwn()
    {
        string[] folders = [.. Sources.Under("src/Qtt").Select(Sources.FolderOf).Distinct().Order()];
        Assert.Equal(Layers.SelectMany(row => row).Order(), folders);

        string[] ofOtherProjects = ["Architecture", "Cli", "Gpu", "IO", "Support"];
        IEnumerable<string> tested = Sources.Under("tests/Qtt.Tests").Select(Sources.FolderOf);
        Assert.Equal(folders, tested.Except(ofOtherProjects).Order());
    }

    /// <summary>
    /// The operations are in the namespace Qtt. Only what times or checks a device looks behind them.
    /// </summary>
    [Fact]
    public void TheFrontsUseOnlyTheOperations()
    {
        string[] inner = [.. Layers.SelectMany(row => row).Select(folder => $"Qtt.{folder}")];
        IEnumerable<string> Peeking(string front, string[] namespaces) =>
            Sources
                .Under(front)
                .Where(file => file.GetCompilationUnitRoot().Usings.Any(used => namespaces.Contains($"{used.Name}")))
                .Select(file => file.FilePath);

        Assert.Empty(Peeking("src/python/engine", [.. inner, "Qtt.Cli"]));
        Assert.All(Peeking("src/Qtt.Cli", inner), path => Assert.Matches("^Benchmarks|Doctor", path));
    }

    [Theory(Explicit = true)]
    [InlineData("src/Qtt")]
    [InlineData("src/Qtt.Gpu")]
    [InlineData("src/Qtt.IO")]
    [InlineData("src/python/engine")]
    public void OnlyTheCommandNamesAFlag(string project)
    {
        static bool NamesFlag(SyntaxToken token) => Regex.IsMatch(token.Text, @"(^|[\s""])--[a-z]");

        IEnumerable<SyntaxTree> naming = Sources
            .Under(project)
            .Where(file => file.GetRoot().DescendantTokens().Any(NamesFlag));
        Assert.All(naming, file => Assert.EndsWith("Flags.cs", file.FilePath));
    }

    private static int LayerOf(string folder) => Array.FindIndex(Layers, row => row.Contains(folder));

    private static string[] Breaches(SyntaxTree[] files)
    {
        IEnumerable<MetadataReference> libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("qtt", StringComparison.OrdinalIgnoreCase))
            .Select(path => MetadataReference.CreateFromFile(path));
        CSharpCompilation compilation = CSharpCompilation.Create(
            "Layers",
            [.. files, Sources.Parse("Usings.cs", ImplicitUsings)],
            libraries,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
        return [.. files.SelectMany(file => BreachesIn(compilation.GetSemanticModel(file))).Distinct()];
    }

    private static IEnumerable<string> BreachesIn(SemanticModel model)
    {
        string folder = Sources.FolderOf(model.SyntaxTree);
        foreach (SimpleNameSyntax name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
        {
            ISymbol used = model.GetSymbolInfo(name).Symbol;
            if (used is null or INamespaceSymbol || !used.Locations.Any(place => place.IsInSource))
            {
                continue;
            }

            // A partial class is at home in the lowest of its folders.
            string home = used.Locations.Select(place => Sources.FolderOf(place.SourceTree)).MinBy(LayerOf);
            if (home != folder && LayerOf(home) >= LayerOf(folder))
            {
                string user = name.FirstAncestorOrSelf<BaseTypeDeclarationSyntax>()?.Identifier.Text;
                yield return $"{user ?? model.SyntaxTree.FilePath} in {folder} uses {used} in {home}";
            }
        }
    }
}
