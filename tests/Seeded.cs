using CsCheck;

namespace Mesoscope;

/// <summary>Property tests that are the same in every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 0x9E3779B97F4A7C15);
        return Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _));
    }

    public static void Holds<T>(this Gen<T> generator, Func<T, bool> property, int count = 100) =>
        generator.Holds(one => Assert.That(property(one), Is.True, $"It fails for {one}"), count);

    public static void Holds<T>(this Gen<T> generator, Action<T> assertions, int count = 100)
    {
        foreach (T one in generator.Cases(count))
            assertions(one);
    }
}
