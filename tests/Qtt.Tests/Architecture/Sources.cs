using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Qtt.Tests.Architecture;

/// <summary>The repository's own C# files, parsed.</summary>
internal static class Sources
{
    public static string Root { get; } = FindRoot();

    /// <summary>Each file's path is relative to the folder, with forward slashes.</summary>
    public static SyntaxTree[] Under(string folder)
    {
        string start = Path.Combine(Root, folder);
        return
        [
            .. Directory
                .EnumerateFiles(start, "*.cs", SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(start, file).Replace('\\', '/'))
                .Where(path => !path.Split('/').Any(part => part is "obj" or "bin"))
                .Select(path => Parse(path, File.ReadAllText(Path.Combine(start, path)))),
        ];
    }

    public static SyntaxTree Parse(string path, string text) =>
        CSharpSyntaxTree.ParseText(text, new CSharpParseOptions(LanguageVersion.Latest), path);

    public static string FolderOf(SyntaxTree file) => file.FilePath.Split('/')[0];

    private static string FindRoot()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Qtt.Gpu.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
