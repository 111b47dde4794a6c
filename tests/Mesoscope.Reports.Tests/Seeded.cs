using CsCheck;

namespace Mesoscope.Reports.Tests;

/// <summary>Property tests that are the same in every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 1);
        return Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _));
    }
}
