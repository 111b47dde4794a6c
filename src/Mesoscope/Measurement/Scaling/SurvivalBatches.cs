using Mesoscope.Sampling;

namespace Mesoscope.Measurement.Scaling;

/// <summary>The logarithms of a box's survival time and of the density of its surviving runs; NaN where there is none.</summary>
internal readonly record struct Lifetime(double LogTime, double LogDensity);

/// <summary>Independent batches of runs in one small box, each run from a uniform start until it dies out.</summary>
/// <param name="Runs">The number of runs in each batch.</param>
/// <param name="Survivors">For each batch and time, how many runs were alive.</param>
/// <param name="Densities">For each batch and time, the sum of the runs' densities.</param>
internal sealed record SurvivalBatches(
    double Length, double Control, double[] Times, double[] Runs, double[][] Survivors, double[][] Densities)
{
    /// <summary>
    /// The time at which a tenth of the runs survive, and the survivors' density from a quarter of that time on.
    /// </summary>
    /// <param name="random">Draws a bootstrap sample of the batches; null takes each once.</param>
    public Lifetime Measure(RandomStream? random = null)
    {
        int[] batches = random is null
            ? [.. Enumerable.Range(0, Runs.Length)]
            : [.. Enumerable.Range(1, Runs.Length - 1).Select(_ => random.NextIndex(Runs.Length))];
        double Total(double[][] values, int time) => batches.Sum(batch => values[batch][time]);

        double tenth = 0.1 * batches.Sum(batch => Runs[batch]);
        int after = Enumerable.Range(0, Times.Length).FirstOrDefault(time => Total(Survivors, time) < tenth);
        if (after == 0)
            return new(double.NaN, double.NaN);
        double earlier = Total(Survivors, after - 1), later = Total(Survivors, after);
        double survivalTime = double.Lerp(Times[after - 1], Times[after], (earlier - tenth) / (earlier - later));

        double mass = 0, alive = 0;
        for (int time = 1; time < Times.Length; time++)
        {
            double span = Math.Max(0, Times[time] - Math.Max(Times[time - 1], survivalTime / 4));
            mass += span * Total(Densities, time);
            alive += span * Total(Survivors, time);
        }
        return new(Math.Log(survivalTime), Math.Log(mass / alive));
    }
}
