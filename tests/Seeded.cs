using CsCheck;

namespace Mesoscope.Tests;

internal static class Seeded
{
    /// <summary>Checks a property on the same cases in every run. CsCheck's own seed fixes only the first case.</summary>
    public static void Holds<T>(this Gen<T> cases, Func<T, bool> property, int count = 100) =>
        cases.Holds(one => Assert.That(property(one), Is.True, $"It fails for {one}"), count);

    /// <inheritdoc cref="Holds{T}(Gen{T}, Func{T, bool}, int)"/>
    public static void Holds<T>(this Gen<T> cases, Action<T> assertions, int count = 100)
    {
        var random = new PCG(1, 0x9E3779B97F4A7C15);
        for (int index = 0; index < count; index++)
            assertions(cases.Generate(random, null, out _));
    }
}
