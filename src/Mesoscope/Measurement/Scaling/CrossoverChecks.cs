// Hyperscaling for absorbing transitions: Mendes, Dickman, Henkel and Marques, J. Phys. A 27, 3019 (1994).
using static System.FormattableString;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// Decides which exponents have reached their asymptotic values. A slow crossover with a slightly wrong critical point looks like
/// a power law, so steady slopes are not enough. The exponents must also obey the relations that hold in every universality
/// class.
/// </summary>
internal sealed class CrossoverChecks
{
    /// <summary>
    /// An asymptotic exponent has an error of at most this share of its size, and half of it from the choice of fit.
    /// </summary>
    private const double LargestError = 0.1;

    /// <summary>
    /// A rate equation decays as 1/t, 1/√t or 1/∛t if its lowest nonlinear term is of order 2, 3 or 4. So a slower decay than
    /// this cannot be the early stage in which fluctuations do not matter yet.
    /// </summary>
    private const double SlowerThanRateEquations = 0.3;

    /// <summary>A cubic only approximates the scaling function. On curves without noise, that moves ν∥ by this share.</summary>
    private const double CubicError = 0.03;

    private const string Drifting = "it still changes with the times or sizes that are fitted. Run longer, in a larger box.";

    private readonly ScalingFit fit;
    private readonly int dimensions;
    private readonly bool hasNoise;
    private readonly ScalingRelation? hyperscaling, criticalPoints, densities, lengths;

    /// <param name="inTime">The fit of the decay and the spreading.</param>
    /// <param name="inSize">The fit of the quasi-stationary runs, if there is one.</param>
    /// <param name="fit">The joint fit of both.</param>
    public CrossoverChecks(ScalingFit inTime, ScalingFit? inSize, ScalingFit fit, int dimensions, bool hasNoise)
    {
        (this.fit, this.dimensions, this.hasNoise) = (fit, dimensions, hasNoise);
        var theta = -fit[Observable.Density];
        if (fit.Has(Observable.Survival, Observable.Sites, Observable.SquaredRadius))
        {
            var excess =
                theta - fit[Observable.Survival] + fit[Observable.Sites] - dimensions / 2.0 * fit[Observable.SquaredRadius];
            hyperscaling = new("θ + δ + η − d z_spr / 2", excess.Estimate, 0.02, 0.06);
        }
        if (inSize is null)
            return;
        criticalPoints = new("the difference between their critical points",
            (inSize.CriticalPoint - inTime.CriticalPoint).Estimate, 0, double.PositiveInfinity);
        densities =
            new("θ z − β/ν⊥", (theta * fit[Observable.Lifetime] + fit[Observable.StationaryDensity]).Estimate, 0.02, 0.08);
        if (fit.Has(Observable.SquaredRadius))
            lengths = new("z − 2 / z_spr", (fit[Observable.Lifetime] - 2 / fit[Observable.SquaredRadius]).Estimate, 0.04, 0.2);
    }

    /// <summary>The width of the critical region two octaves before the end of the fit.</summary>
    private double Width => fit.Region.WidthAt(fit.Windows[Observable.Density].End / 4);

    private ScalingRelation[] BetweenMethods => [.. new[] { criticalPoints, densities, lengths }.OfType<ScalingRelation>()];

    /// <summary>A sentence on hyperscaling, and one on the agreement between the methods.</summary>
    public IEnumerable<string> Notes()
    {
        if (hyperscaling is not null)
        {
            yield return hyperscaling.Fails
                ? $"Hyperscaling fails: {hyperscaling}, and not 0. That points to a slow crossover, so the errors were "
                    + "widened to allow for it. Run longer, in a larger box."
                : hyperscaling.Holds ? $"Hyperscaling holds within its error: {hyperscaling}."
                : $"The test of hyperscaling is open: {hyperscaling}, and should be 0.";
        }
        if (BetweenMethods.Length > 0)
        {
            string verb = BetweenMethods.Any(check => check.Fails) ? "disagree" : "agree";
            yield return $"The small boxes and the runs in time {verb}: "
                + $"{string.Join(", ", BetweenMethods.Select(check => check.ToString()))}. Each should be 0.";
        }
    }

    /// <summary>The reason why an exponent counts as effective, or null if it is shown to be asymptotic.</summary>
    public string? WhyEffective(string name, Estimate estimate)
    {
        string? WhyFactor(string factor) => WhyEffective(factor, Fitted(fit, factor)!.Estimate.Widen(ErrorOf(factor)));
        if (name == Beta && (WhyFactor(NuParallel) ?? WhyFactor(Theta)) is { } inherited)
            return inherited;
        double largest = LargestError * Math.Max(Math.Abs(estimate.Value), SmallExponent);
        return WhyInCrossover(name) ?? (double.Hypot(Fitted(fit, name)!.Systematic, HiddenError(name)) > largest / 2 ? Drifting
            : estimate.Error > largest ? "its error is too large to show that it has settled. Add replicas."
            : null);
    }

    /// <summary>
    /// The reason why the runs behind an exponent may end in a crossover, or null if they are shown to be past it.
    /// </summary>
    public string? WhyInCrossover(string name)
    {
        if (hyperscaling is { Fails: true })
            return "hyperscaling fails, so the runs end in a crossover. Run longer, in a larger box.";
        if (criticalPoints is { Fails: true })
            return "the small boxes and the runs in time give different critical points. Run longer, in a larger box.";
        if (fit.Forms[SourceOf(name)] is SlopeWindow { IsSettled: false } or SizeWindow { IsSettled: false })
            return Drifting;
        if (hasNoise && hyperscaling is not { Holds: true } && !HasLongPlateau())
        {
            return hyperscaling is null
                ? "without spreading from a seed, a slow crossover cannot be ruled out."
                : "hyperscaling does not hold closely enough to rule out a crossover. Add replicas.";
        }
        return SourceOf(name).Method == ScalingMethod.FiniteSize
            && (densities is not { Holds: true } || lengths is { Fails: true })
            ? "the small boxes are not shown to have the exponents of the runs in time. Add replicas."
            : null;
    }

    /// <summary>
    /// The error that the fit cannot see by itself. Hyperscaling hardly depends on the critical point, so its excess measures the
    /// slow corrections that the fit has missed, and each of its four terms takes a quarter. If two methods disagree, their
    /// exponents take half the gap. Every exponent also follows a hidden error of the critical point.
    /// </summary>
    public double ErrorOf(string name)
    {
        double share = Unexplained(hyperscaling) / 4, theta = -fit[Observable.Density].Value, nu = 1 / fit.Law.Region.Power;
        double missed = name switch
        {
            CriticalPoint => share / theta * Width,
            Theta or Delta or Eta => double.Hypot(share, SlopeCurve.LeastError),
            ZSpreading => 2 * share / Math.Max(dimensions, 1),
            NuParallel => double.Hypot(share / theta, CubicError) * nu,
            Beta => double.Hypot(share, CubicError * theta) * nu,
            BetaOverNuPerp => Unexplained(densities) / 2,
            Z => Unexplained(lengths) / 2,
            _ => 0,
        };
        return double.Hypot(missed, HiddenError(name));
    }

    /// <summary>
    /// A correction that fades as t^(−1/ν∥), like the width of the critical region, cannot be told from a shift of the critical
    /// point. It is taken to be as large as θ five octaves before the onset, and what is left of it at the end is error. That
    /// only matters where ν∥ is large. Half of any gap between the methods' critical points is added.
    /// </summary>
    private double HiddenError(string name)
    {
        var window = fit.Windows[Observable.Density];
        var slope = fit[Observable.Density];
        double left = hasNoise ? Math.Pow(window.Onset / 32 / window.End, fit.Law.Region.Power) : 0;
        double shift = Math.Min(left * Math.Abs(slope.Value / slope.SlopeOn(fit.CriticalPoint)), Width);
        return double.Hypot(shift, Unexplained(criticalPoints) / 2) * Math.Abs(Fitted(fit, name)!.SlopeOn(fit.CriticalPoint));
    }

    private static double Unexplained(ScalingRelation? relation) => relation is { Fails: true, Excess: var excess }
        ? Math.Sqrt(excess.Value * excess.Value - excess.Error * excess.Error)
        : 0;

    /// <summary>Whether the decay is slower than any rate equation's, and its slope hardly changes over five octaves.</summary>
    private bool HasLongPlateau()
    {
        var (window, decay) = (fit.Windows[Observable.Density], fit.Law[Observable.Density]);
        return -decay.Coefficients[0] < SlowerThanRateEquations && window.End >= 32 * window.Onset
            && Math.Abs(decay.Coefficients[SlopeWindow.Correction]) * window.Start / window.Onset < LargestError * SmallExponent;
    }

    /// <summary>A combination of exponents that is 0 at a critical point.</summary>
    /// <param name="Allowance">The excess that is too small to matter, however well it is measured.</param>
    /// <param name="LargestError">With a larger error, the test is too weak to show that the relation holds.</param>
    private sealed record ScalingRelation(string Formula, Estimate Excess, double Allowance, double LargestError)
    {
        public bool Fails => Math.Abs(Excess.Value) > Math.Max(2.5 * Excess.Error, Allowance);

        /// <summary>An excess that is large does not show that the relation holds, even if chance could explain it.</summary>
        public bool Holds => !Fails && Excess.Error <= LargestError && Math.Abs(Excess.Value) <= 1.5 * LargestError;

        public override string ToString() => Invariant($"{Formula} is {Excess}");
    }
}
