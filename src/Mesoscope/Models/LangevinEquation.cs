// The minimal noise is the diagonal of the Poisson representation: Gardiner and Chaturvedi, J. Stat. Phys. 17, 429 (1977).
using static System.FormattableString;

namespace Mesoscope.Models;

/// <summary>
/// ∂ρ/∂t = drift + transport + √variance · η for each species, with independent white noises. The formulas are folded.
/// At a site the variance is divided by the cell's volume.
/// </summary>
internal sealed record LangevinEquation(ImmutableArray<Formula> Drifts, ImmutableArray<Formula> Variances)
{
    /// <summary>The drift alone: every variance is the constant 0.</summary>
    public static LangevinEquation Deterministic(Model model, Space space) => Deterministic(new MeanField(model, space));

    /// <summary>A given variance as it is; otherwise σ²ρ with a constant σ², or the constant 0.</summary>
    /// <exception cref="InputException">A σ² comes out negative.</exception>
    public static LangevinEquation Minimal(Model model, Space space)
    {
        var meanField = new MeanField(model, space);
        return Deterministic(meanField) with
        {
            Variances = [.. model.Species.Select(
                (species, index) => species.Variance?.Fold() ?? DerivedVariance(model, meanField, index))],
        };
    }

    /// <summary>
    /// The covariance of two species' noises in the Poisson representation, times V. A reaction that takes q and gives p
    /// adds flux · [p(p − 1) − q(q − 1)] to a species' own, and flux · [p p′ − q q′] between two.
    /// </summary>
    public static Formula PoissonCovariance(Model model, int first, int second) =>
        model.Reactions.Where(reaction => PairsGained(reaction, first, second) != 0)
            .Aggregate<Reaction, Formula>(0, (sum, reaction) => sum + PairsGained(reaction, first, second) * reaction.Flux);

    private static double PairsGained(Reaction reaction, int first, int second)
    {
        double same = first == second ? 1 : 0;
        return reaction.Products[first] * (reaction.Products[second] - same)
            - reaction.Reactants[first] * (reaction.Reactants[second] - same);
    }

    private static LangevinEquation Deterministic(MeanField meanField) =>
        new([.. meanField.Drifts.Select(drift => Polynomial.Of(drift.Fold()).ToFormula())],
            [.. meanField.Drifts.Select(_ => (Formula)0)]);

    /// <summary>σ² is the variance over the density, at the steady state, or at extinction where there is none.</summary>
    private static Formula DerivedVariance(Model model, MeanField meanField, int species)
    {
        var terms = Polynomial.Of(PoissonCovariance(model, species, species).Fold()).Terms;
        if (terms.IsEmpty)
            return 0;
        var density = new Density(species);
        var state = meanField.Flow.At(meanField.SteadyState ?? meanField.Extinction());

        // A term without the density has no ratio to it where the species is absent; nothing makes it there either.
        double[] parts =
            [.. terms.Select(term => term.Over(density).ToFormula().Evaluate(state) / model.V).Where(double.IsFinite)];
        double sigmaSquared = parts.Sum();
        if (Math.Abs(sigmaSquared) <= 1e-9 * parts.Sum(Math.Abs))
            return 0;
        return sigmaSquared > 0
            ? sigmaSquared * (Formula)density
            : throw model.Species[species].VarianceOrigin.Error(
                "The level \"langevin\" does not exist for this model: "
                + Invariant($"the variance of {model.Species[species].Name} comes out negative (σ² = {sigmaSquared:G4}), ")
                    + "because its numbers fluctuate less than Poisson numbers do.",
                "Use the level \"full-langevin\", or give the species a variance.");
    }
}
