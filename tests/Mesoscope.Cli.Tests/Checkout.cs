using System.Runtime.CompilerServices;

namespace Mesoscope.Cli.Tests;

/// <summary>The repository that these tests were built from.</summary>
internal static class Checkout
{
    public static string Root { get; } = Path.GetFullPath(Path.Combine(ThisFile(), "..", "..", ".."));

    private static string ThisFile([CallerFilePath] string path = "") => path;
}
