// The scaling form: Hinrichsen, Adv. Phys. 49, 815 (2000).

using MathNet.Numerics.Distributions;

namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// The local slopes of one observable inside the critical region and a window of time, and their scaling form
/// s = s₀ + s₁ x + s₂ x² + s₃ x³ + (c₀ + c₁ x) (t₀ / t)^ω, with x ∝ (p − p_c) t^(1/ν∥). The exponent is s₀.
/// </summary>
internal sealed class SlopeWindow : IScalingForm
{
    /// <summary>The place of c₀ among the coefficients.</summary>
    public const int Correction = 4;

    /// <summary>The ratio of the last time to the first in the shortest and the longest window.</summary>
    private const double Shortest = 8, Longest = 128;

    /// <summary>The largest correction to a slope, at the window's start, that one term is trusted to describe.</summary>
    private const double LargestCorrection = 0.1;

    /// <summary>The share of c₀ by which the other forms of the correction typically move the exponent.</summary>
    private const double Ambiguity = 0.4;

    /// <summary>How large the coefficients can be. Once the slopes have settled, c₀ is known to be small.</summary>
    private static readonly double[] WidePriors = [10, 10, 0.3, 0.3, 10, 1];
    private static readonly double[] SettledPriors = [10, 10, 0.3, 0.3, 1.5 * LargestCorrection, 0.3];

    private readonly IReadOnlyList<SlopeCurve> curves;
    private readonly CriticalRegion region;
    private readonly (int Curve, int Index, double Control, double Time)[] points;
    private readonly double latest, omega;

    private SlopeWindow(
        IReadOnlyList<SlopeCurve> curves, CriticalRegion region, double start, bool isSettled,
        double latest = double.PositiveInfinity, double omega = 1)
    {
        (this.curves, this.region, Start, IsSettled, this.latest, this.omega) = (curves, region, start, isSettled, latest, omega);

        // A curve that leaves the region at once is so far out that the control no longer enters linearly.
        points = [.. curves.Index().Where(curve => Math.Abs(region.Distance(curve.Item.Control, 3 * start)) <= 1)
            .SelectMany(curve => curve.Item.Slopes.Select((slope, index) => (curve.Index, index, curve.Item.Control, slope.Time)))
            .Where(point => point.Time >= start && point.Time <= latest
                && Math.Abs(region.Distance(point.Control, point.Time)) <= 1)];
        Variances = [.. points.Select(point => curves[point.Curve].Slopes[point.Index].Variance)];
        Values = [.. points.Select(point => curves[point.Curve].Slopes[point.Index].Value)];
        (Onset, End) = (start, points.Select(point => point.Time).DefaultIfEmpty(0).Max());
    }

    public double Start { get; }

    /// <summary>The time from which the form holds. A <see cref="Balanced"/> window may start later.</summary>
    public double Onset { get; private init; }

    public double End { get; }

    /// <summary>False if even the shortest window shows a transient that the form does not describe.</summary>
    public bool IsSettled { get; }

    public double[] Values { get; }

    public double[] Variances { get; }

    public double[] Priors => IsSettled ? SettledPriors : WidePriors;

    public (double From, double To) Scales => (Start, End);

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
        double? last = null, settled = null;
        int failures = 0;
        for (double start = end / Shortest / 1.2; start > Math.Max(end / Longest, first / 1.4); start /= Math.Sqrt(2))
        {
            var window = new SlopeWindow(curves, region, start, true);
            if (!window.IsUsable)
                continue;
            last ??= start;
            var (transient, isDescribed) = window.Test();
            failures = transient > 3 ? failures + 1 : 0;
            if (failures == 3)
                break;
            if (transient < 2 && isDescribed)
                settled = start;
        }
        return last is { } limit
            ? new(curves, region, Math.Min(settled * Math.Sqrt(2) ?? limit, limit), settled is not null)
            : null;
    }

    /// <summary>
    /// The window that should give the least error. A later start has more noise, but depends less on the form of the correction,
    /// so it pays where the data is precise. The correction is measured once, from the onset, so that chance in the late points
    /// cannot pick the start. The noise counts double, because that of the critical point comes on top.
    /// </summary>
    public SlopeWindow Balanced(CriticalRegion fitted)
    {
        var whole = FitAround(fitted);
        var (found, noise) = (whole.Coefficients[Correction], whole.Error(Correction));
        double size = Math.Sqrt(Math.Max(0, found * found - 2 * noise * noise));
        return Enumerable.InfiniteSequence(1, 1).Select(step => Start * Math.Pow(2, step / 2.0))
            .TakeWhile(start => start < End / Shortest)
            .Select(start => new SlopeWindow(curves, region, start, IsSettled) { Onset = Start })
            .Where(window => window.IsUsable).Prepend(this)
            .MinBy(window => double.Hypot(2 * window.FitAround(fitted).Error(0), Ambiguity * size * Start / window.Start))!;
    }

    /// <summary>The same window over other curves.</summary>
    public SlopeWindow Over(IReadOnlyList<SlopeCurve> others) =>
        new(others, region, Start, IsSettled, latest, omega) { Onset = Onset };

    public double[][] Terms(CriticalRegion trial) => Array.ConvertAll(points, point => Terms(trial, point.Control, point.Time));

    public double[] Deviations(int sample) =>
        Array.ConvertAll(points, point => curves[point.Curve].Deviations(sample)[point.Index]);

    public IScalingForm Varied(FitChoice choice) => choice switch
    {
        FitChoice.Earlier => new SlopeWindow(curves, region, Start / 2, IsSettled, latest),
        FitChoice.Later => new SlopeWindow(curves, region, Start * 2, IsSettled, latest),
        FitChoice.SlowCorrection => new SlopeWindow(curves, region, Start, IsSettled, latest, omega: 0.5),
        FitChoice.FastCorrection => new SlopeWindow(curves, region, Start, IsSettled, latest, omega: 2),
        _ => this,
    } is { IsUsable: true } varied ? varied : this;

    public IScalingForm? MatchedTo(IScalingForm other)
    {
        // The two levels' times of observation differ by their rounding, so the end has a little room.
        // They share most of the correction, so their difference can start half an octave before the later onset.
        double end = 1.1 * Math.Min(End, other.Scales.To);
        double start = Math.Min(Math.Max(Onset, ((SlopeWindow)other).Onset) / Math.Sqrt(2), end / Shortest);
        var window = new SlopeWindow(curves, region, start, IsSettled && ((SlopeWindow)other).IsSettled, end);
        return window.IsUsable ? window : null;
    }

    /// <summary>
    /// At each time, the mean slope of the curves in the region, less what their distance from its centre adds.
    /// </summary>
    public IEnumerable<LocalSlope> CriticalSlopes(CriticalRegion fitted)
    {
        double[] coefficients = FitAround(fitted).Coefficients;
        double Shift(double x) => x * (coefficients[1] + x * (coefficients[2] + x * coefficients[3]));
        return Curves.SelectMany(curve => curve.Slopes
                .Where(slope => slope.Time > Onset / 32 && Math.Abs(region.Distance(curve.Control, slope.Time)) <= 1)
                .Select(slope => slope with { Value = slope.Value - Shift(fitted.Distance(curve.Control, slope.Time)) }))
            .GroupBy(slope => Math.Round(2 * Math.Log2(slope.Time / End)))
            .Select(bin => (Slopes: bin, Weight: bin.Sum(slope => 1 / slope.Variance)))
            .Select(bin => new LocalSlope(
                bin.Slopes.Average(slope => slope.Time),
                bin.Slopes.Sum(slope => slope.Value / slope.Variance) / bin.Weight,
                1 / bin.Weight))
            .OrderBy(slope => slope.Time);
    }

    private LinearFit FitAround(CriticalRegion fitted) => LinearFit.Of(Terms(fitted), Values, Variances, Priors);

    private double[] Terms(CriticalRegion trial, double control, double time)
    {
        double x = trial.Distance(control, time), correction = Math.Pow(Start / time, omega);
        return [1, x, x * x, x * x * x, correction, x * correction];
    }

    /// <summary>A term in t^(1/ν∥) stands for an error of the region's centre, so that the test does not depend on it.</summary>
    private (double Transient, bool IsDescribed) Test()
    {
        double[][] terms = [.. points.Select(point => (double[])
            [
                .. Terms(region, point.Control, point.Time),
                Math.Pow(point.Time / End, region.Power),
                Math.Pow(Start / point.Time, 2),
            ])];
        var plain = LinearFit.Of(terms, Values, Variances, [.. WidePriors, 1]);
        var richer = LinearFit.Of(terms, Values, Variances, [.. WidePriors, 1, 100]);
        double misfit = Math.Max(1, richer.ChiSquare / richer.DegreesOfFreedom);
        return (
            Math.Abs(richer.Coefficients[^1]) / richer.Error(Priors.Length + 1) / Math.Sqrt(Math.Min(misfit, 2)),
            Math.Abs(plain.Coefficients[Correction]) < LargestCorrection + plain.Error(Correction)
                && ChiSquared.CDF(plain.DegreesOfFreedom, plain.ChiSquare / 1.5) < 0.99);
    }
}
