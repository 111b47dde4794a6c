// The sum is cut by the initial positive sequence of Geyer, Statist. Sci. 7, 473 (1992).
namespace Mesoscope.Measurement;

/// <summary>How long a time series remembers its past.</summary>
internal static class Autocorrelation
{
    /// <summary>
    /// 1 + 2 Σ ρ(lag), at least 1: how many successive samples are worth one independent sample. Deviations are taken from
    /// the mean of all replicas, so a lasting difference between replicas counts as a long memory.
    /// </summary>
    public static double Inefficiency(IReadOnlyList<double[]> replicas)
    {
        double mean = replicas.Average(series => series.Average());
        double Covariance(int lag)
        {
            double sum = 0;
            foreach (double[] series in replicas)
            {
                for (int time = lag; time < series.Length; time++)
                    sum += (series[time] - mean) * (series[time - lag] - mean);
            }
            return sum;
        }

        double variance = Covariance(0), total = -variance;
        for (int lag = 0; Covariance(lag) + Covariance(lag + 1) is > 0 and var pair; lag += 2)
            total += 2 * pair;
        return variance > 0 ? Math.Max(1, total / variance) : 1;
    }
}
