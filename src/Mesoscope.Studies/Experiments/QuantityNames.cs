using Mesoscope.Measurement.Structure;

namespace Mesoscope.Studies.Experiments;

/// <summary>The quantities that studies compare between levels, by their names in files.</summary>
internal static class QuantityNames
{
    public static readonly ImmutableArray<string> All =
    [
        "density", "wavelength", .. ClusterStatistics.Names,
        "critical_point", "theta", "delta", "eta", "z_spreading", "beta_over_nu_perp", "z", "nu_parallel", "beta",
    ];
}
