// The verdict is an equivalence test on the 95% interval: Schuirmann, J. Pharmacokinet. Biopharm. 15, 657 (1987).
using static System.FormattableString;

namespace Mesoscope.Comparison;

/// <summary>The largest difference that counts as agreement: a fraction of the first level's value, or an absolute one.</summary>
internal readonly record struct Tolerance(double Size, bool IsAbsolute = false);

/// <summary>One quantity at one level against the same at the first level.</summary>
/// <param name="Difference">
/// (other − first) / first, or other − first under an absolute tolerance; null if a value is missing.
/// </param>
/// <param name="Advice">Why there is no difference, or what to run longer.</param>
internal sealed record LevelComparison(
    string Quantity, string First, string Other, Estimate? Difference, Tolerance Tolerance, Verdict Verdict, string? Advice)
{
    public static LevelComparison Of(
        string quantity, (string Name, Quantity Value) first, (string Name, Quantity Value) other, Tolerance tolerance)
    {
        var (difference, verdict, advice) = (first.Value.Estimate, other.Value.Estimate) switch
        {
            ({ } a, { } b) => Judge(a, b, tolerance),
            (null, null) => (null, Verdict.Inconclusive, $"Neither has a value. {Why(first)} {Why(other)}"),
            _ => JudgeMissing(first.Value.Estimate is null ? first : other),
        };
        return new(quantity, first.Name, other.Name, difference, tolerance, verdict, advice);
    }

    private static (Estimate?, Verdict, string?) JudgeMissing((string Name, Quantity Value) missing) =>
        (null, missing.Value.IsAbsent ? Verdict.Differ : Verdict.Inconclusive, $"Only one has a value. {Why(missing)}");

    private static string Why((string Name, Quantity Value) level) => $"{level.Name}: {level.Value.Reason?.TrimEnd('.')}.";

    private static (Estimate?, Verdict, string?) Judge(Estimate first, Estimate other, Tolerance tolerance)
    {
        if (!double.IsFinite(first.Error + other.Error))
            return (null, Verdict.Inconclusive, "One replica gives no error: run at least two.");
        if (!tolerance.IsAbsolute && Math.Abs(first.Value) <= first.Margin)
            return JudgeAgainstZero(first, other, tolerance);

        double scale = tolerance.IsAbsolute ? 1 : first.Value, slope = tolerance.IsAbsolute ? 1 : other.Value / first.Value;
        var difference = Estimate.WithErrors(
            (other.Value - first.Value) / scale,
            (Math.Abs(first.Error * slope / scale), first.DegreesOfFreedom),
            (Math.Abs(other.Error / scale), other.DegreesOfFreedom));
        double size = Math.Abs(difference.Value);
        if (size + difference.Margin <= tolerance.Size)
            return (difference, Verdict.Agree, null);
        if (size - difference.Margin > tolerance.Size)
            return (difference, Verdict.Differ, null);

        // An interval wider than the tolerance says too little about the difference to count on it.
        if (difference.Margin > tolerance.Size && Math.Abs(tolerance.Size - size) < tolerance.Size / 2)
        {
            double least = Math.Ceiling(Math.Pow(difference.Margin / tolerance.Size, 2));
            return (difference, Verdict.Inconclusive, Invariant($"It takes at least {least} times the replicas to decide."));
        }
        double factor = Math.Ceiling(Math.Pow(difference.Margin / Math.Abs(tolerance.Size - size), 2));
        return (difference, Verdict.Inconclusive, factor > 1000
            ? "The difference is too close to the tolerance to decide: choose another tolerance."
            : Invariant($"About {Math.Max(factor, 2)} times the replicas would decide, if the difference stays as it is."));
    }

    /// <summary>A ratio to a value that may be zero has no finite interval, yet the other value can be clearly apart.</summary>
    private static (Estimate?, Verdict, string?) JudgeAgainstZero(Estimate first, Estimate other, Tolerance tolerance)
    {
        if (first is { Value: 0, Error: 0 } && other is { Value: 0, Error: 0 })
            return (new Estimate(0, 0), Verdict.Agree, "Both are zero.");
        return Math.Abs(other.Value) - other.Margin > (Math.Abs(first.Value) + first.Margin) * (1 + tolerance.Size)
            ? (null, Verdict.Differ, "The first value is zero within its error, and the other is not.")
            : (null, Verdict.Inconclusive,
                "The first value is zero within its error: add replicas, or give an absolute tolerance.");
    }
}
