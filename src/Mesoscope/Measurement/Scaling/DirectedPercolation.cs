// One dimension: Jensen, J. Phys. A 32, 5233 (1999). Two: Voigt and Ziff, Phys. Rev. E 56, R6241 (1997), and Grassberger and
// Zhang, Physica A 224, 169 (1996). Three: Jensen, Phys. Rev. A 45, R563 (1992).
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// The exponents of directed percolation. Measured ones are compared with them afterwards; no estimator reads them.
/// </summary>
internal static class DirectedPercolation
{
    private static readonly Dictionary<string, Estimate[]> ByDimension = new()
    {
        [Theta] = [new(0.159464, 6e-6), new(0.4505, 0.001), new(0.732, 0.004)],
        [Delta] = [new(0.159464, 6e-6), new(0.4505, 0.001), new(0.732, 0.004)],
        [Eta] = [new(0.313686, 8e-6), new(0.2295, 0.001), new(0.114, 0.004)],
        [ZSpreading] = [new(1.265226, 1e-5), new(1.1325, 0.001), new(1.052, 0.003)],
        [BetaOverNuPerp] = [new(0.252072, 8e-6), new(0.795, 0.004), new(1.39, 0.01)],
        [Z] = [new(1.580745, 1e-5), new(1.766, 0.002), new(1.901, 0.005)],
        [NuParallel] = [new(1.733847, 6e-6), new(1.295, 0.006), new(1.105, 0.005)],
        [Beta] = [new(0.276486, 8e-6), new(0.584, 0.004), new(0.81, 0.01)],
    };

    /// <summary>Null if the quantity is no exponent, or there is no space.</summary>
    public static Estimate? Exponent(string quantity, int dimensions) =>
        ByDimension.GetValueOrDefault(quantity)?.ElementAtOrDefault(dimensions - 1);
}
