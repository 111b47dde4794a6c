using Mesoscope.Comparison;
using Mesoscope.Levels;
using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Measurements;
using Mesoscope.Studies.Measurements.Time;
using Mesoscope.Theory;

using static System.FormattableString;

namespace Mesoscope.Studies.Kinds;

/// <summary>
/// Says why two levels differ. Each level leaves out known things. A cause is named if it is the only one that applies, or if
/// the theory or a third level supports it. Otherwise the sentence lists the candidates, and names the run that would tell.
/// </summary>
internal sealed class Causes
{
    /// <summary>With fewer individuals than this in a patch, their being whole matters.</summary>
    private const double FewInPatch = 20;

    private readonly Experiment experiment;
    private readonly Setup setup;
    private readonly LevelComparison comparison;
    private readonly IReadOnlyList<LevelComparison> all;
    private readonly Level[] pair;
    private readonly int species;
    private readonly double density;
    private readonly Func<int, double?> densityOf;

    private Causes(
        Experiment experiment, LevelComparison comparison, IReadOnlyList<LevelComparison> all, Func<int, double?> densityOf)
    {
        (this.experiment, setup, this.comparison, this.all) = (experiment, experiment.Setup, comparison, all);
        pair = [Spelling.Choice<Level>(comparison.First)!.Value, Spelling.Choice<Level>(comparison.Other)!.Value];
        species = Math.Max(0, setup.Model.Species.Select(one => one.Name).ToList().IndexOf(comparison.Species ?? ""));
        (density, this.densityOf) = (densityOf(species) ?? double.NaN, densityOf);
    }

    private bool IsMean => comparison.Quantity is DensityMeasurement.Density or DensityMeasurement.Series;

    private bool IsSurvival => comparison.Quantity is SurvivalMeasurement.Survival or LifetimeMeasurement.ExtinctionTime;

    private bool IsFront => comparison.Quantity == FrontMeasurement.FrontSpeed;

    private bool DoesMeanDiffer => IsMean || all.Any(
        one => one is { Quantity: DensityMeasurement.Density, Verdict: Verdict.Differ } && one.Other == comparison.Other);

    private DroppedNoise Dropped => Has(Level.Langevin) ? DroppedNoise.Of(setup) : DroppedNoise.Nothing;

    /// <summary>The comparisons, with a cause in each that differs and has none yet.</summary>
    /// <param name="densityOf">A species' density at the first level, if it has one.</param>
    public static LevelComparison[] AddTo(
        IReadOnlyList<LevelComparison> all, Experiment experiment, Func<int, double?> densityOf) =>
    [
        .. all.Select(one => one is { Verdict: Verdict.Differ, Cause: null }
            ? one with { Cause = new Causes(experiment, one, all, densityOf).Find() }
            : one),
    ];

    private string Find() => (DoesMeanDiffer ? OtherDrift()?.Sentence : null)
        ?? Jumps() ?? DiffusionLimited() ?? NoNoise() ?? BrokenLaw() ?? AmongSuspects();

    private bool Has(Level level) => pair.Contains(level);

    /// <summary>The verdict of a third level on the same quantity, if the first level is the individuals.</summary>
    private Verdict? VerdictOf(Level third) => pair[0] != Level.Individual ? null : all.FirstOrDefault(
        one => (one.Quantity, one.Species, one.Other) == (comparison.Quantity, comparison.Species, third.Name()))?.Verdict;

    private Suspect? OtherDrift()
    {
        if (pair[0].FollowsReactions == pair[1].FollowsReactions)
            return null;
        var given = new MeanField(setup.Model, setup.Space);
        var derived = new MeanField(setup.Model, setup.Space, fromReactions: true);
        bool isCrowded = setup.Model.Capacity is not null || setup.Model.Reactions.Any(reaction => reaction.Disperses);
        return setup.Model.Species.Where((one, index) => one.Drift is not null
                && (isCrowded || !Polynomial.Of((given.Drifts[index] - derived.Drifts[index]).Fold()).Terms.IsEmpty))
            .FirstOrDefault() is { } changed
            ? new(
                $"the drift that the model gives for {changed.Name} is not the one that its reactions make",
                "Remove the drift to compare the reactions with their own equation.", "without the given drift")
            : null;
    }

    private string? Jumps() => Has(Level.Individual) ? FiniteJumps.InTheMean(setup) : null;

    private Suspect? ShortJumps() =>
        Has(Level.Individual) && !IsMean && !IsSurvival && FiniteJumps.InTheFluctuations(setup) is { } what
            ? new($"the species {what}", FiniteJumps.Cure, "with motion = \"brownian\"")
            : null;

    /// <summary>Of a level without noise, only the mean and its decay are explained by a slower reaction.</summary>
    private string? DiffusionLimited() =>
        Has(Level.Individual) && (!Has(Level.Deterministic) || IsMean || comparison.Quantity == DecayMeasurement.DecayExponent)
            ? SlowMixing.Of(setup, experiment.Study.Time, index => densityOf(index) ?? 0)
            : null;

    private string? NoNoise()
    {
        if (!Has(Level.Deterministic))
            return null;
        Level[] agreeing = [.. new[] { Level.Langevin, Level.FullLangevin }.Where(level => VerdictOf(level) == Verdict.Agree)];
        string effect = IsSurvival ? "so it misses that whole individuals die out, or last, by chance"
            : IsFront ? "so fractions of an individual run ahead of its front and pull it along"
            : IsMean ? "and where rates are not linear, or runs die out, fluctuations shift the mean"
            : "so it lacks the fluctuations that make this quantity";
        string except = setup.Model.HasEnvironmentalNoise ? " but that of the environment" : "";
        return $"The level deterministic has no noise{except}, {effect}. " + (agreeing is [var noisy, ..]
            ? $"With noise, {noisy.Name()} agrees."
            : "Use a level with noise, or a larger V, which makes the noise weaker.");
    }

    private string? BrokenLaw() => Dropped.BrokenLaws is [var law, ..]
        ? $"The reactions conserve {law}, and the independent noises of langevin break that conservation law. "
            + (VerdictOf(Level.FullLangevin) == Verdict.Agree
                ? "full-langevin keeps it, and agrees."
                : "Try full-langevin, which keeps it.")
        : null;

    private string AmongSuspects()
    {
        Suspect? noise = DroppedTerms();
        Suspect[] others =
            [.. new[] { OtherDrift(), FixedStart(), ScatteredStart(), SetNumbers(), Recrossing() }.OfType<Suspect>()];
        if (noise is not null && OtherDrift() is null && LinearNoiseEvidence() is { } predicted)
            return $"{Capital(noise.What)}. The linear-noise theory {predicted}, at any V. {noise.Cure}";
        if (noise is not null && others.Length == 0 && VerdictOf(Level.FullLangevin) == Verdict.Agree)
            return $"{Capital(noise.What)}. full-langevin has all of that noise, and agrees.";

        Suspect[] suspects = [.. others, .. new[] { noise, ShortJumps(), FewIndividuals() }.OfType<Suspect>()];
        return suspects switch
        {
            [var only] => only.Sentence,
            [] => "The evidence does not tell why. Run again with four times the V: an effect of the noise would shrink with it.",
            _ => $"The evidence does not tell which of these it is: {string.Join("; or ", suspects.Select(one => one.What))}. "
                + $"A run {suspects[0].Run} would test the first.",
        };
    }

    /// <summary>What <c>langevin</c> leaves out of the noise; null if nothing, or if it is not one of the pair.</summary>
    private Suspect? DroppedTerms()
    {
        string Names(IEnumerable<int> indices) =>
            string.Join(" and ", indices.Take(3).Select(index => setup.Model.Species[index].Name));
        DroppedNoise dropped = Dropped;
        int[] given = [.. Enumerable.Range(0, setup.Model.Species.Length)
            .Where(index => Has(Level.Langevin)
                && setup.Model.Species[index].Variance is not null && dropped.DensityDependence.Contains(index))];
        int[] frozen = [.. dropped.DensityDependence.Except(given).Except(dropped.NegativeVariances)];
        string?[] parts =
        [
            dropped.CrossCorrelations is [var (first, second), ..] ? $"the cross-correlation of {Names([first, second])}" : null,
            frozen.Length > 0 ? $"how the noise of {Names(frozen)} depends on the density" : null,
            given.Length > 0 ? $"the reactions' own variance of {Names(given)}, for the one that the model gives" : null,
            dropped.NegativeVariances.IsEmpty ? null
                : $"the negative variance that makes {Names(dropped.NegativeVariances)} steadier than Poisson numbers",
            dropped.Spread is [var spread, ..] ? $"how the noise of \"{spread.Text}\" is spread over its kernel" : null,
            dropped.ThirdMoments is [var reaction, ..] ? $"the third moments of \"{reaction.Text}\"" : null,
        ];
        return parts.OfType<string>().ToArray() is [.. var earlier, var last]
            ? new(
                $"the noise of langevin drops {string.Join(", ", [.. earlier, earlier.Length > 0 ? $"and {last}" : last])}",
                NoiseCure(), "with the level full-langevin")
            : null;
    }

    private string NoiseCure() =>
        Dropped is { CrossCorrelations.IsEmpty: true, NegativeVariances.IsEmpty: true }
            and { ThirdMoments.IsEmpty: true, Spread.IsEmpty: true }
        && setup.Model.Species.All(one => one.Variance is null) ? "Try langevin.noise = \"local\"."
        : VerdictOf(Level.FullLangevin) == Verdict.Agree ? "full-langevin has all of that noise, and agrees."
        : "Try full-langevin, which has all of that noise.";

    /// <summary>
    /// The start changes the variance, and the chance of survival. It changes the mean only if rates are not linear.
    /// </summary>
    private Suspect? FixedStart()
    {
        var meanField = new MeanField(setup.Model, setup.Space);
        bool isRemembered = experiment.Study.Kind == StudyKind.Evolve || IsSurvival;
        string[] fixedStarts =
        [
            .. from one in setup.Starts.Index()
               where !one.Item.IsPoisson && (meanField.Initial[one.Index] > 0 || one.Item is not UniformStart)
               let density = one.Item is UniformStart uniform ? Invariant($"{uniform.Density:G6}") : "…"
               select $"initial.{setup.Model.Species[one.Index].Name}.poisson = {density}",
        ];
        string start = string.Join(" and ", fixedStarts);
        double relaxation = LinearTheory.Of(setup.Model, setup.Space)?.RelaxationTime ?? double.PositiveInfinity;
        bool hasFaded = comparison.Quantity != DensityMeasurement.Series && !IsSurvival && experiment.Study.Time > 20 * relaxation
            && setup.Starts.All(start => start is UniformStart);
        return Has(Level.Langevin) && isRemembered && fixedStarts.Length > 0 && !hasFaded
            ? new(
                "the individuals start from fixed numbers, while the langevin field stands for a Poisson start",
                $"Give {start} in the experiment, to start the individuals as the field does.", $"with {start}")
            : null;
    }

    private Suspect? ScatteredStart() =>
        Has(Level.FullLangevin) && pair.Any(level => level.HasPositions(setup.Model, setup.Space)) && !DoesMeanDiffer
        && experiment.Study.Kind == StudyKind.Evolve
        && setup.Starts[species] is { IsPoisson: false } and (UniformStart { Density: > 0 } or ProfileStart or GridStart)
            ? new(
                "the individuals start at random places, while full-langevin starts with a fixed number in each cell",
                "Give initial = { poisson = … } to start both alike.", "with initial = { poisson = … }")
            : null;

    private Suspect? Recrossing() =>
        Has(Level.FullLangevin) && setup.Model.Events.Any(one => one.Condition?.Variables().OfType<Density>().Any() == true)
            ? new(
                "an event waits for a threshold, which a noisy field crosses back and forth more often the shorter its step",
                "Let the event move the population well away from the threshold.", "whose event leaves the threshold far behind")
            : null;

    private Suspect? SetNumbers() =>
        Has(Level.Langevin) && setup.Model.Events.Any(
            one => !one.Set.IsEmpty || one.Formulas.Any(formula => formula.Variables().OfType<Density>().Any()))
            ? new(
                "an event sets or tests the number of individuals, while the langevin field is only the mean of a Poisson number",
                "Use full-langevin, whose field stands for the numbers themselves.", "with the level full-langevin")
            : null;

    /// <summary>Being few does not matter to a <c>langevin</c> equation that drops nothing: it is then exact at any V.</summary>
    private Suspect? FewIndividuals()
    {
        double inPatch = density * setup.Model.PatchVolume(setup.Space);
        string few = inPatch is > 0 and < FewInPatch
            ? Invariant($"individuals that number only {inPatch:G2} {(setup.Space.Dimensions > 0 ? "to a patch" : "in all")}")
            : IsFront ? "the few individuals at the tip of the front"
            : "the few individuals near extinction";
        return Has(Level.FullLangevin) && (IsSurvival || !(inPatch >= FewInPatch))
            ? new(
                "full-langevin takes numbers to be continuous and their noise to be Gaussian, "
                    + $"which misses the discreteness of {few}",
                "A larger V would bring the levels together.", "with a larger V")
            : null;
    }

    /// <summary>What the theory expects of this difference, if that is at least half of it and has its sign.</summary>
    private string? LinearNoiseEvidence()
    {
        double? Predicted(Level level) => experiment.Study.Kind != StudyKind.Pattern ? null
            : comparison is { Quantity: SpectrumMeasurement.SpectrumName, At: { } at }
                ? 1 + LinearNoise.Of(setup.Model, setup.Space, level)?.StructureFactor(at.Value)[species]
            : comparison.Quantity == VarianceMeasurement.Variance ? LinearNoise.Variance(level, setup)?[species]
            : null;
        double? expected = Predicted(pair[1]) / Predicted(pair[0]) - 1;
        return !comparison.Tolerance.IsAbsolute && expected / comparison.Difference?.Value >= 0.5
            ? Invariant($"expects a difference of {100 * expected:F0}% from that")
            : null;
    }

    private static string Capital(string clause) =>
        clause.StartsWith("full-", StringComparison.Ordinal)
            ? $"The level {clause}"
            : char.ToUpperInvariant(clause[0]) + clause[1..];

    /// <summary>Something that may have made the difference.</summary>
    /// <param name="What">As a clause.</param>
    /// <param name="Cure">What to try if it is the only suspect, as a sentence.</param>
    /// <param name="Run">The run that would clear or convict it, after the words "a run".</param>
    private sealed record Suspect(string What, string Cure, string Run)
    {
        public string Sentence => $"{Capital(What)}. {Cure}";
    }
}
