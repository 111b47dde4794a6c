using static System.FormattableString;

namespace Mesoscope.Measurement.Scaling;

/// <summary>The critical point and the exponents, under their names in <c>summary.json</c>.</summary>
internal static class CriticalExponents
{
    public const string CriticalPoint = "critical_point", Theta = "theta", NuParallel = "nu_parallel", Beta = "beta";
    public const string Delta = "delta", Eta = "eta", ZSpreading = "z_spreading";
    public const string BetaOverNuPerp = "beta_over_nu_perp", Z = "z", NuPerp = "nu_perp", MomentRatio = "moment_ratio";

    /// <summary>An exponent nearer to zero than this is judged on the scale of one of this size.</summary>
    public const double SmallExponent = 0.4;

    /// <summary>Of 1/ν∥ or 1/ν⊥. A limit on the relative error would pass mainly those fits in which ν came out low.</summary>
    private const double LargestPowerError = 0.3;

    /// <summary>The exponents that a method gives.</summary>
    public static ImmutableArray<string> Of(ScalingMethod method) => method switch
    {
        ScalingMethod.Decay => [Theta, NuParallel, Beta],
        ScalingMethod.Spreading => [Delta, Eta, ZSpreading],
        _ => [BetaOverNuPerp, Z, NuPerp, MomentRatio],
    };

    /// <summary>The observable from which a quantity chiefly comes.</summary>
    public static Observable SourceOf(string name) => name switch
    {
        Delta => Observable.Survival,
        Eta => Observable.Sites,
        ZSpreading => Observable.SquaredRadius,
        BetaOverNuPerp or NuPerp => Observable.StationaryDensity,
        Z => Observable.Lifetime,
        MomentRatio => Observable.MomentRatio,
        _ => Observable.Density,
    };

    /// <summary>
    /// A quantity from ρ ∝ t^−θ, P ∝ t^−δ, N ∝ t^η, R² ∝ t^z_spr, ρ ∝ L^(−β/ν⊥), τ ∝ L^z and β = θ ν∥. Null if the fit lacks
    /// its observable or cannot fix it.
    /// </summary>
    public static FittedValue? Fitted(ScalingFit fit, string name)
    {
        static bool IsFixed(FittedValue power) => power.Estimate.Error < LargestPowerError && ScalingLaw.IsFree(power.Value);
        return !fit.Has(SourceOf(name)) ? null : name switch
        {
            CriticalPoint => fit.CriticalPoint,
            Theta => -fit[Observable.Density] is var theta && theta.Value > 2 * theta.Estimate.Error ? theta : null,
            NuParallel => IsFixed(fit.TimePower) ? fit.TimePower.Inverse() : null,
            NuPerp => IsFixed(fit.SizePower) ? 1 / fit.SizePower : null,
            Beta => (Fitted(fit, Theta), Fitted(fit, NuParallel)) is ({ } decay, { } nu) ? decay * nu : null,
            Delta or BetaOverNuPerp => -fit[SourceOf(name)],
            _ => fit[SourceOf(name)],
        };
    }

    /// <summary>
    /// The critical point, θ, ν∥ and β from decay curves at several control values, or the reason why they hold none.
    /// </summary>
    /// <returns>The quantities, and the fit behind them if there is one.</returns>
    public static (OrderedDictionary<string, Quantity> Quantities, ScalingFit? Fit) FromDecay(IReadOnlyList<SlopeCurve> curves)
    {
        if (curves.Count(curve => curve.Slopes.Count >= 6) < 2)
            return (Without(Quantity.Undecided("This takes two curves or more, each over a decade of time.")), null);
        DecayTrend[] trends = [.. curves.Select(DecayTrend.Of)];
        if (Bracket.Find(trends) is not { } bracket)
            return (Without(Quantity.Absent(Bracket.NoTransition(trends))), null);
        var densities = new Dictionary<Observable, IReadOnlyList<SlopeCurve>> { [Observable.Density] = curves };
        return ScalingFit.Of(densities, bracket.Region())?.Balanced() is { } fit
            ? (Measured(fit, new(fit, null, fit, dimensions: 0, hasNoise: true), [ScalingMethod.Decay]), fit)
            : (Bracketed(bracket), null);
    }

    /// <summary>The critical point and the exponents of some methods, each marked as effective or not.</summary>
    public static OrderedDictionary<string, Quantity> Measured(
        ScalingFit fit, CrossoverChecks checks, IEnumerable<ScalingMethod> methods)
    {
        Quantity Exponent(string name) => Fitted(fit, name)?.Estimate.Widen(checks.ErrorOf(name)) is not { } estimate
            ? Quantity.Undecided(WhyMissing(fit, name))
            : checks.WhyEffective(name, estimate) is var reason && reason is null
                ? Quantity.Of(estimate) with { IsEffective = false }
                : Quantity.Of(estimate, $"Effective: {reason}") with { IsEffective = true };

        var decay = fit.Windows[Observable.Density];
        string? doubt = !decay.IsSettled ? Invariant($"The local slopes have not settled by t = {decay.Start:G4}")
            : checks.WhyInCrossover(Theta) is not null ? "The runs may end in a crossover"
            : null;
        var point = Quantity.Of(fit.CriticalPoint.Estimate.Widen(checks.ErrorOf(CriticalPoint)),
            doubt is null ? null : $"{doubt}, so this may be off by more than its error: run longer.");
        return new(methods.Order().SelectMany(method => Of(method)).Select(name => KeyValuePair.Create(name, Exponent(name)))
            .Prepend(new(CriticalPoint, point)));
    }

    /// <summary>The same answer for the critical point and all exponents of the decay.</summary>
    public static OrderedDictionary<string, Quantity> Without(Quantity answer) =>
        new(Of(ScalingMethod.Decay).Prepend(CriticalPoint).Select(name => KeyValuePair.Create(name, answer)));

    /// <summary>The answers when no power law could be fitted, so that only the bracket is known.</summary>
    public static OrderedDictionary<string, Quantity> Bracketed(Bracket bracket)
    {
        if (!bracket.Decays)
            return Without(bracket.NoPowerLaw());
        string reason =
            Invariant($"The curves turn from absorbing to active between {bracket.Lower:G6} and {bracket.Upper:G6}, but show ")
            + "no clear power law there. It takes longer runs, or more data near those values.";
        var quantities = Without(Quantity.Undecided(reason));
        quantities[CriticalPoint] = Quantity.Of(Rough(bracket), reason);
        return quantities;
    }

    /// <summary>The critical point from a bracket alone.</summary>
    public static Estimate Rough(Bracket bracket) =>
        new(bracket.Region().Centre, Math.Max(bracket.Region().Width, (bracket.Upper - bracket.Lower) / 2));

    private static string WhyMissing(ScalingFit fit, string name) =>
        fit.Has(SourceOf(name)) ? "The runs near the transition are too noisy for this exponent: add replicas."
        : SourceOf(name).Method == ScalingMethod.Spreading
            ? "Too few runs from a seed lived long enough without reaching the edge: add replicas or cells."
            : "Fewer than four sizes of box died out often enough: raise study.effort.finite-size.";
}
