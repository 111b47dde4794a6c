namespace Mesoscope.Studies.Files;

/// <summary>An array of any rank as NumPy holds it, with the last index running fastest.</summary>
/// <param name="IsSingle">Whether it is stored in single precision, which is enough for a picture.</param>
internal sealed record NpyArray(ImmutableArray<int> Shape, double[] Values, bool IsSingle = false);
