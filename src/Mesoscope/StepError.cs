// Richardson, Phil. Trans. R. Soc. A 210, 307 (1911).
namespace Mesoscope;

/// <summary>How far a value lies from its limit at dt → 0, as runs at other steps show.</summary>
/// <param name="Noise">The standard error of <paramref name="Size"/>.</param>
internal sealed record StepError(double Size, double Noise = 0, double DegreesOfFreedom = double.PositiveInfinity)
{
    /// <summary>The part of the size that chance does not explain.</summary>
    public double Certain => Noise == 0 ? Size : Math.Max(0, Size - Quantiles.Of(0.999, DegreesOfFreedom).T * Noise);

    /// <summary>The whole size if it is over twice its noise, and otherwise 0. That is sure enough for a warning.</summary>
    public double Likely => Size > 2 * Noise ? Size : 0;

    private double Bound => Size + 2 * Noise;

    /// <summary>From runs at twice the step, at half of it, or at both. Null if there are neither.</summary>
    /// <param name="order">The power of dt in the scheme's error.</param>
    /// <param name="coarser">The value at 2 dt, with the ratio of its replicas to those of <paramref name="value"/>.</param>
    /// <param name="finer">The same at dt / 2.</param>
    public static StepError? Of(
        Estimate value, int order, (Estimate? Value, double Share) coarser, (Estimate? Value, double Share) finer)
    {
        // Halving the step divides the error by this ratio.
        double ratio = 1 << order;
        var (up, down) = (Change(value, coarser), Change(value, finer));
        if (up is { Certain: > 0 } && down is { Certain: > 0 })
            ratio = Math.Clamp(up.Size / down.Size, 2, ratio);
        var (fromAbove, fromBelow) = (up?.Times(1 / (ratio - 1)), down?.Times(ratio / (ratio - 1)));

        // The finer step is nearer to the limit, so a change that it shows counts. Otherwise the tighter bound does.
        return fromAbove is null || fromBelow is { Certain: > 0 } || fromBelow?.Bound < fromAbove.Bound ? fromBelow : fromAbove;
    }

    /// <summary>
    /// The change between two steps. The other step has few replicas, so its error is taken to be at least what the value's own
    /// scatter implies.
    /// </summary>
    private static StepError? Change(Estimate value, (Estimate? Value, double Share) other) => other.Value is null ? null
        : PairedChange(value.ByEnvironment, other.Value.ByEnvironment) ?? new(
            Math.Abs(other.Value.Value - value.Value),
            double.Hypot(value.Error, Math.Max(value.Error / Math.Sqrt(other.Share), Finite(other.Value.Error))),
            value.DegreesOfFreedom);

    /// <summary>The change within the environments that both steps have seen. Its error is widened if they are few.</summary>
    private static StepError? PairedChange(ByEnvironment? own, ByEnvironment? other)
    {
        const int Fewest = 4;
        if (own is null || other is null || Math.Min(own.Values.Count, other.Values.Count) < Fewest)
            return null;
        var change = Estimate.Mean([.. own.Values.Zip(other.Values, (one, another) => another - one)]);
        var quantiles = Quantiles.Of(0.95, change.DegreesOfFreedom);
        return new(Math.Abs(change.Value), change.Error * quantiles.T / quantiles.Z, change.DegreesOfFreedom);
    }

    private static double Finite(double error) => double.IsFinite(error) ? error : 0;

    private StepError Times(double factor) => this with { Size = factor * Size, Noise = factor * Noise };
}
