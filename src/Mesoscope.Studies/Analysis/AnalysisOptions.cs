namespace Mesoscope.Studies.Analysis;

/// <summary>What a data file holds. <see cref="Counts"/> is a raster of numbers of individuals, which has shot noise.</summary>
internal enum DataKind { Points, Raster, Counts, Decay }

/// <summary>What a user tells about their data. A bare file needs none of it.</summary>
internal sealed record AnalysisOptions
{
    /// <summary>Null to tell it from the file.</summary>
    public DataKind? Kind { get; init; }

    public bool IsPeriodic { get; init; }

    /// <summary>The sides of the surveyed box: none, one for each axis, or one for all (for a raster, along x).</summary>
    public ImmutableArray<double> Lengths { get; init; } = [];

    /// <summary>The side of a raster's cell.</summary>
    public double? Spacing { get; init; }
}
