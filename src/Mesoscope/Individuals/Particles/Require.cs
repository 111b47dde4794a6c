namespace Mesoscope.Individuals.Particles;

/// <summary>Checks a saved state, since the event loop trusts what it holds.</summary>
internal static class Require
{
    public static void SavedState(bool condition)
    {
        if (!condition)
            throw new InvalidDataException("This is not a saved state of these individuals.");
    }
}
