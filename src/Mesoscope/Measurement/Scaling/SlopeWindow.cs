// The scaling form: Hinrichsen, Adv. Phys. 49, 815 (2000).
using MathNet.Numerics.Distributions;
using Mesoscope.Sampling;

namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// What follows a power of time at the critical point: the density from a uniform start, and the rest from a seed.
/// </summary>
internal enum Observable { Density, Survival, Sites, SquaredRadius }

/// <summary>
/// The local slopes of one observable inside the critical region and a window of time, and their scaling form
/// s = s₀ + s₁ x + s₂ x² + s₃ x³ + (c₀ + c₁ x) (t₀ / t)^ω, with x ∝ (p − p_c) t^(1/ν∥). The exponent is s₀.
/// </summary>
internal sealed class SlopeWindow
{
    /// <summary>The ratio of the last time to the first in the shortest and the longest window.</summary>
    private const double Shortest = 8, Longest = 128;

    /// <summary>The largest correction to a slope, at the window's start, that one term is trusted to describe.</summary>
    private const double LargestCorrection = 0.1;

    /// <summary>The place of c₀ among the coefficients.</summary>
    private const int Correction = 4;

    /// <summary>How large the coefficients can be. Once the slopes have settled, c₀ is known to be small.</summary>
    private static readonly double[] Priors = [10, 10, 0.3, 0.3, 10, 1];
    private static readonly double[] SettledPriors = [10, 10, 0.3, 0.3, 1.5 * LargestCorrection, 0.3];

    private readonly IReadOnlyList<SlopeCurve> curves;
    private readonly CriticalRegion region;
    private readonly (int Curve, int Index, double Control, double Time)[] points;
    private readonly double[] variances;

    private SlopeWindow(IReadOnlyList<SlopeCurve> curves, CriticalRegion region, double start, bool isSettled)
    {
        (this.curves, this.region, Start, IsSettled) = (curves, region, start, isSettled);

        // A curve that leaves the region at once is so far out that the control no longer enters linearly.
        points = [.. curves.Index().Where(curve => Math.Abs(region.Distance(curve.Item.Control, 3 * start)) <= 1)
            .SelectMany(curve => curve.Item.Slopes.Select((slope, index) => (curve.Index, index, curve.Item.Control, slope.Time)))
            .Where(point => point.Time >= start && Math.Abs(region.Distance(point.Control, point.Time)) <= 1)];
        variances = [.. points.Select(point => curves[point.Curve].Slopes[point.Index].Variance)];
        Values = [.. points.Select(point => curves[point.Curve].Slopes[point.Index].Value)];
        End = points.Select(point => point.Time).DefaultIfEmpty(0).Max();
    }

    public double Start { get; }

    public double End { get; }

    /// <summary>False if even the shortest window shows a transient that the form does not describe.</summary>
    public bool IsSettled { get; }

    public double[] Values { get; }

    /// <summary>The curves that have a point in the window.</summary>
    public IEnumerable<SlopeCurve> Curves => points.Select(point => curves[point.Curve]).Distinct();

    /// <summary>Whether there are points enough, at two control values or more, to fit the form and to test it.</summary>
    public bool IsUsable => points.Length >= Priors.Length + 4 && points.Any(point => point.Control != points[0].Control);

    /// <summary>
    /// Takes the earliest start, in steps of half an octave, at which the correction is small, χ² is acceptable, and a further
    /// term in 1/t² is within 2 errors of zero (and not beyond 3 at three later starts in a row). The window begins
    /// one step after that.
    /// </summary>
    public static SlopeWindow? Choose(IReadOnlyList<SlopeCurve> curves, CriticalRegion region)
    {
        double end = curves
            .SelectMany(curve => curve.Slopes.Where(slope => Math.Abs(region.Distance(curve.Control, slope.Time)) <= 1))
            .Select(slope => slope.Time).DefaultIfEmpty(0).Max();
        double first = curves.SelectMany(curve => curve.Slopes.Take(1)).Select(slope => slope.Time).DefaultIfEmpty(0).Min();
        double? latest = null, settled = null;
        int failures = 0;
        for (double start = end / Shortest / 1.2; start > Math.Max(end / Longest, first / 1.4); start /= Math.Sqrt(2))
        {
            var window = new SlopeWindow(curves, region, start, true);
            if (!window.IsUsable)
                continue;
            latest ??= start;
            var (transient, isDescribed) = window.Test();
            failures = transient > 3 ? failures + 1 : 0;
            if (failures == 3)
                break;
            if (transient < 2 && isDescribed)
                settled = start;
        }
        return latest is { } limit
            ? new(curves, region, Math.Min(settled * Math.Sqrt(2) ?? limit, limit), settled is not null)
            : null;
    }

    /// <summary>The same with the start moved by a factor.</summary>
    public SlopeWindow Shift(double factor) => new(curves, region, Start * factor, IsSettled);

    /// <summary>
    /// The values in one bootstrap sample, with a correction drawn from its prior: what the data cannot fix is error too.
    /// </summary>
    public double[] Resample(int sample)
    {
        var resampled = new double[curves.Count][];
        var random = new RandomStream(RandomStream.Derive((ulong)Math.Abs(1000 * Values.Sum()), (ulong)sample));
        double correction = IsSettled ? SettledPriors[Correction] * random.NextNormal() : 0;
        return [.. points.Select(point =>
            (resampled[point.Curve] ??= curves[point.Curve].Resample(sample))[point.Index] + correction * Start / point.Time)];
    }

    /// <summary>The best coefficients s₀, s₁, s₂, s₃, c₀, c₁ for a critical point and a ν∥.</summary>
    public LinearFit Fit(CriticalRegion trial, double[] values, double omega) => LinearFit.Of(
        [.. points.Select(point => Terms(trial, point.Control, point.Time, omega))],
        values,
        variances,
        IsSettled ? SettledPriors : Priors);

    /// <summary>
    /// At each time, the mean slope of the curves in the region, less what their distance from its centre adds.
    /// </summary>
    public IEnumerable<LocalSlope> CriticalSlopes(CriticalRegion fitted)
    {
        double[] coefficients = Fit(fitted, Values, 1).Coefficients;
        double Shift(double x) => x * (coefficients[1] + x * (coefficients[2] + x * coefficients[3]));
        return Curves.SelectMany(curve => curve.Slopes
                .Where(slope => slope.Time > Start / 32 && Math.Abs(region.Distance(curve.Control, slope.Time)) <= 1)
                .Select(slope => slope with { Value = slope.Value - Shift(fitted.Distance(curve.Control, slope.Time)) }))
            .GroupBy(slope => Math.Round(2 * Math.Log2(slope.Time / End)))
            .Select(bin => (Slopes: bin, Weight: bin.Sum(slope => 1 / slope.Variance)))
            .Select(bin => new LocalSlope(
                bin.Slopes.Average(slope => slope.Time),
                bin.Slopes.Sum(slope => slope.Value / slope.Variance) / bin.Weight,
                1 / bin.Weight))
            .OrderBy(slope => slope.Time);
    }

    private double[] Terms(CriticalRegion trial, double control, double time, double omega)
    {
        double x = trial.Distance(control, time), correction = Math.Pow(Start / time, omega);
        return [1, x, x * x, x * x * x, correction, x * correction];
    }

    /// <summary>A term in t^(1/ν∥) stands for an error of the region's centre, so that the test does not depend on it.</summary>
    private (double Transient, bool IsDescribed) Test()
    {
        double[][] terms = [.. points.Select(point => (double[])
            [
                .. Terms(region, point.Control, point.Time, 1),
                Math.Pow(point.Time / End, region.Power),
                Math.Pow(Start / point.Time, 2),
            ])];
        var plain = LinearFit.Of(terms, Values, variances, [.. Priors, 1]);
        var richer = LinearFit.Of(terms, Values, variances, [.. Priors, 1, 100]);
        double misfit = Math.Max(1, richer.ChiSquare / richer.DegreesOfFreedom);
        return (
            Math.Abs(richer.Coefficients[^1]) / richer.Error(Priors.Length + 1) / Math.Sqrt(Math.Min(misfit, 2)),
            Math.Abs(plain.Coefficients[Correction]) < LargestCorrection + plain.Error(Correction)
                && ChiSquared.CDF(plain.DegreesOfFreedom, plain.ChiSquare / 1.5) < 0.99);
    }
}
