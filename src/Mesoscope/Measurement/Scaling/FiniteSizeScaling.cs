// Finite-size scaling at an absorbing transition: Aukrust, Browne and Webman, Phys. Rev. A 41, 5294 (1990).
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Mesoscope.Sampling;

namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// β/ν⊥ and z, from ρ ∝ L^(−β/ν⊥) for the surviving runs and t ∝ L^z for the survival time at the critical point.
/// </summary>
internal sealed class FiniteSizeScaling
{
    /// <summary>One more than the fit has coefficients.</summary>
    public const int FewestSizes = 4;

    private const int Samples = 100;

    private readonly Lifetime[][] resampled;

    /// <param name="boxes">By rising length, each at a control value on either side of the critical point.</param>
    public FiniteSizeScaling(IEnumerable<(SurvivalBatches Below, SurvivalBatches Above)> boxes, Estimate criticalPoint)
    {
        var random = new RandomStream(0);
        double[] controls =
            [.. Enumerable.Range(0, Samples).Select(_ => criticalPoint.Value + criticalPoint.Error * random.NextNormal())];
        var sizes = boxes.Select(box => (
            box.Below.Length,
            Best: Interpolate(box, criticalPoint.Value, null),
            Samples: controls.Select(control => Interpolate(box, control, random)).ToArray()))
            .Where(size => size.Samples.Append(size.Best).All(sample => double.IsFinite(sample.LogTime + sample.LogDensity)))
            .ToArray();
        resampled = [.. sizes.Select(size => size.Samples)];
        Sizes = [.. sizes.Select(size => new Size(size.Length, size.Best, new Lifetime(
            size.Samples.Select(sample => sample.LogTime).StandardDeviation(),
            size.Samples.Select(sample => sample.LogDensity).StandardDeviation())))];
    }

    /// <summary>The boxes that gave a survival time, at the critical point.</summary>
    public IReadOnlyList<Size> Sizes { get; }

    /// <summary>β/ν⊥, and the smallest length in its fit.</summary>
    public (Quantity Exponent, double From) BetaOverNuPerp() => Exponent(lifetime => -lifetime.LogDensity);

    /// <summary>z, and the smallest length in its fit.</summary>
    public (Quantity Exponent, double From) Z() => Exponent(lifetime => lifetime.LogTime);

    private static Lifetime Interpolate((SurvivalBatches Below, SurvivalBatches Above) box, double control, RandomStream? random)
    {
        var (below, above) = (box.Below.Measure(random), box.Above.Measure(random));
        double share = (control - box.Below.Control) / (box.Above.Control - box.Below.Control);
        return new(double.Lerp(below.LogTime, above.LogTime, share), double.Lerp(below.LogDensity, above.LogDensity, share));
    }

    /// <summary>
    /// Fits ln y = a + e ln L + c / t(L), from the smallest size at which c / t is small and χ² acceptable. Half the range over
    /// fits from one size less, one more, and with c / √t is added to the error.
    /// </summary>
    private (Quantity, double) Exponent(Func<Lifetime, double> logarithm)
    {
        if (Sizes.Count < FewestSizes)
            return (Quantity.Undecided("Too few box sizes died out within the time: run longer, or add replicas."), double.NaN);

        LinearFit Fit(int from, Func<int, Lifetime> data, double omega = 1)
        {
            int[] used = [.. Enumerable.Range(from, Sizes.Count - from)];
            double Correction(int i) => Math.Exp(omega * (Sizes[from].Value.LogTime - Sizes[i].Value.LogTime));
            double[] Terms(int i) => [1, Math.Log(Sizes[i].Length / Sizes[from].Length), Correction(i)];
            double[] variances = [.. used.Select(i => Math.Pow(logarithm(Sizes[i].Error), 2) + 1e-6)];
            return LinearFit.Of([.. used.Select(Terms)], [.. used.Select(i => logarithm(data(i)))], variances, [1e4, 1e2, 1e2]);
        }
        Lifetime Best(int i) => Sizes[i].Value;
        bool Describes(LinearFit fit) =>
            Math.Abs(fit.Coefficients[2]) < 0.15 + fit.Error(2) && ChiSquared.CDF(fit.DegreesOfFreedom, fit.ChiSquare) < 0.95;

        int last = Sizes.Count - FewestSizes;
        int first = Enumerable.Range(0, last + 1).FirstOrDefault(i => Describes(Fit(i, Best)), last);
        var best = Fit(first, Best);
        double noise =
            Enumerable.Range(0, Samples).Select(n => Fit(first, i => resampled[i][n]).Coefficients[1]).StandardDeviation();
        double[] variants = [.. new[] { best, Fit(Math.Max(first - 1, 0), Best), Fit(first + 1, Best), Fit(first, Best, 0.5) }
            .Select(fit => fit.Coefficients[1])];
        var estimate = new Estimate(best.Coefficients[1], noise).Widen((variants.Max() - variants.Min()) / 2);
        string? caveat = Describes(best)
            ? null
            : "The largest boxes have not settled to a power law, so this may be off by more than its error.";
        return (Quantity.Of(estimate, caveat), Sizes[first].Length);
    }

    /// <param name="Error">The standard errors of the two logarithms.</param>
    internal sealed record Size(double Length, Lifetime Value, Lifetime Error);
}
