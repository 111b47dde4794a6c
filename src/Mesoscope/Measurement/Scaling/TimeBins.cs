namespace Mesoscope.Measurement.Scaling;

/// <summary>Bins of half an octave in time, counted back from the last time, over the first stretch of positive values.</summary>
internal sealed class TimeBins
{
    private readonly int[][] bins;
    private readonly double[] logTimes;

    public TimeBins(double[] times, double[] values)
    {
        bool IsPositive(int i) => times[i] > 0 && values[i] > 0 && double.IsFinite(values[i]);

        // The offset keeps a time that was rounded to a whole step in the bin of its exact value.
        bins = [.. Enumerable.Range(0, times.Length).SkipWhile(i => !IsPositive(i)).TakeWhile(IsPositive)
            .GroupBy(i => Math.Floor(2 * Math.Log2(times[^1] / times[i]) + 0.1)).Select(bin => bin.ToArray())];
        logTimes = Average(i => Math.Log(times[i]));
    }

    public int Count => bins.Length;

    public int Size(int bin) => bins[bin].Length;

    /// <summary>The distance in ln t from a bin to the next.</summary>
    public double Gap(int bin) => logTimes[bin + 1] - logTimes[bin];

    /// <summary>The time halfway, in ln t, from a bin to the next.</summary>
    public double Between(int bin) => Math.Exp(logTimes[bin] + Gap(bin) / 2);

    /// <summary>The mean in each bin of a function of the time's index.</summary>
    public double[] Average(Func<int, double> value) => [.. bins.Select(bin => bin.Average(value))];

    /// <summary>The derivative with respect to ln t, from each bin to the next.</summary>
    public double[] Slopes(double[] averages) => [.. averages.Skip(1).Select((next, bin) => (next - averages[bin]) / Gap(bin))];
}
