using System.Numerics;
using MathNet.Numerics.Distributions;
using Mesoscope.Levels;

namespace Mesoscope.Tests.Individuals.Patches;

/// <summary>The stationary S(k) = ⟨|δn_k|²⟩ / N on a ring, by plain sums.</summary>
internal static class RingSpectrum
{
    /// <summary>
    /// S − 1 of the phytoplankton in the linear-noise approximation, for modes 1 to 6 of 32 patches at D2 = 15.
    /// </summary>
    private static readonly double[] Plankton = [11.88, 13.42, 4.16, 1.94, 1.15, 0.78];

    /// <summary>For modes 1 to half the cells, with errors from blocks of time. The first block is left out.</summary>
    public static Estimate[] Measure(ISimulation run, int species, int blocks, int samplesPerBlock, double interval)
    {
        double[][] means = [.. Enumerable.Range(0, blocks + 1).Select(_ =>
        {
            double[][] samples = [.. Enumerable.Range(0, samplesPerBlock).Select(_ =>
            {
                run.AdvanceTo(run.Time + interval);
                return Powers(run.Observe(), species);
            })];
            return samples[0].Select((_, mode) => samples.Average(powers => powers[mode])).ToArray();
        })];
        return [.. means[0].Select((_, mode) => Estimate.Mean([.. means.Skip(1).Select(block => block[mode])]))];
    }

    /// <summary>The errors come from few blocks, so the tolerance is Student's quantile for a chance of 1 in 10,000.</summary>
    public static void AssertIsThatOfPlankton(Estimate[] spectrum)
    {
        foreach (var (measured, expected) in spectrum.Zip(Plankton))
        {
            double tolerance = measured.Error * StudentT.InvCDF(0, 1, measured.DegreesOfFreedom, 1 - 0.5e-4);
            Assert.That(measured.Value - 1, Is.EqualTo(expected).Within(tolerance));
        }
    }

    private static double[] Powers(Snapshot snapshot, int species)
    {
        double[] density = snapshot.Grid(species);
        Complex[] roots = [.. density.Select((_, x) => Complex.FromPolarCoordinates(1, 2 * Math.PI * x / density.Length))];
        double scale = snapshot.V * snapshot.Space.CellVolume / density.Sum();
        return [.. Enumerable.Range(1, density.Length / 2).Select(mode =>
        {
            Complex sum = 0;
            for (int x = 0; x < density.Length; x++)
                sum += density[x] * roots[mode * x % density.Length];
            return scale * (sum.Real * sum.Real + sum.Imaginary * sum.Imaginary);
        })];
    }
}
