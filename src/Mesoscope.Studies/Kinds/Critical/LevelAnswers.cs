using Mesoscope.Levels;
using Mesoscope.Measurement.Scaling;
using Mesoscope.Models;
using Mesoscope.Studies.Measurements;
using Mesoscope.Studies.Results;
using static System.FormattableString;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Studies.Kinds.Critical;

/// <summary>The quantities that a finished search gives, and its notes.</summary>
internal sealed class LevelAnswers
{
    private readonly List<string> notes = [], warnings = [];

    public LevelAnswers(CriticalSearch search, StepExtrapolation step)
    {
        (Search, HalfStep) = (search, step.HalfStep);
        var obstacle = search.Failure is { } failure ? Quantity.Undecided(failure) : search.Obstacle;
        if (search.UsableTime < search.Jobs.Experiment.Study.Time && search.Bracket is not null)
        {
            double usable = Significant.Round(search.UsableTime, 3);
            warnings.Add(Invariant($"The box is too small for the study's time, so the runs count up to t = {usable} only. ")
                + "Enlarge space.length.");
        }
        if (obstacle is null && search.Fit?.Balanced() is { } inTime)
        {
            Points = search.Sizes.Points;
            var inSize = ScalingFit.Of(Points, inTime.Law.Region);
            Fit = inSize is null ? inTime : inTime.JoinedWith(inSize);
            Checks = new(inTime, inSize, Fit, Setup.Space.Dimensions, search.Jobs.Level.HasNoise);
            Quantities = Measured(Fit, Checks, Methods);
            notes.AddRange([DecayAnalysis.Scales(Fit), .. Checks.Notes()]);
            DescribeSpreading(Fit);
        }
        else
        {
            var decay = obstacle is null ? Bracketed(search.Bracket!) : Without(obstacle);
            Quantities = new() { [CriticalPoint] = decay[CriticalPoint] };
            Array.ForEach([.. Methods.Order()], method => Replace(method, decay[Theta]));
        }
        ExplainWhatCannotRun();
        Limit = search.Failure is null ? step.Conclude(Quantities[CriticalPoint], Fit) : new(Quantities[CriticalPoint]);
        ReportLimit();
        Classes = NameClasses();
        notes.AddRange(new[] { Limit.Note, search.LargerBox.Note }.OfType<string>());
        var tallies = new TallyTotals().Add(search.Jobs.Batches.SelectMany(batch => batch.Tallies));
        warnings.AddRange(tallies.Warnings());
        notes.AddRange(tallies.Notes());
    }

    public CriticalSearch Search { get; }

    /// <summary>The search at half the step, if there was one.</summary>
    public CriticalSearch? HalfStep { get; }

    /// <summary>The critical point at dt → 0, which verdicts use.</summary>
    public StepLimit Limit { get; }

    /// <summary>The names of the exponents that were asked for, with the moment ratio.</summary>
    public IEnumerable<string> Exponents => Methods.Order().SelectMany(method => Of(method));

    /// <summary>The number modulo which the reactions conserve the individuals; 1 for most models.</summary>
    public int Modulus => CriticalStarts.Modulus(Setup, Search.Jobs.Level);

    public string Name => Search.Jobs.Level.Name();

    public OrderedDictionary<string, Quantity> Quantities { get; }

    /// <summary>The joint fit behind the quantities, if there is one.</summary>
    public ScalingFit? Fit { get; }

    public CrossoverChecks? Checks { get; }

    /// <summary>The results of the quasi-stationary runs.</summary>
    public IReadOnlyList<QuasiStationaryPoint> Points { get; } = [];

    public ClassAssignment Classes { get; }

    public LevelResult Result => new(Name, Quantities)
    {
        Outcome = Search.Failure is null ? Outcome.Completed : Outcome.Failed,
        Classes = Classes,
        Replicas = Search.Jobs.Level.HasNoise ? Search.MostReplicas : 1,
        Dt = Search.Jobs.HasStep ? Setup.Integration.Dt : null,
        Warnings = Search.Failure is null ? warnings : [Search.Failure],
        Notes = Search.Failure is null ? notes : [],
    };

    private Setup Setup => Search.Jobs.Experiment.Setup;

    private ImmutableArray<ScalingMethod> Methods => Search.Jobs.Settings.Methods;

    private void Replace(ScalingMethod method, Quantity? answer)
    {
        foreach (string exponent in answer is not null && Methods.Contains(method) ? Of(method) : [])
            Quantities[exponent] = answer!;
    }

    /// <summary>
    /// The critical point stays that of the study's step, as a paper would state it, unless the limit was asked for.
    /// </summary>
    private void ReportLimit()
    {
        if (HalfStep is null || Limit.Point == Quantities[CriticalPoint])
            return;
        if (Limit.Size is { } size)
        {
            Quantities[CriticalPoint] = Search.Jobs.Settings.Extrapolate == true
                ? Limit.Point
                : Quantities[CriticalPoint].With(estimate => estimate with { Step = new(size) });
        }
        Quantities.Insert(1, StepExtrapolation.LimitName, Limit.Point);
    }

    private void ExplainWhatCannotRun()
    {
        var impossible = Search.HasNoiseAndSpace ? null : Quantity.Absent("This exponent takes both noise and space.");
        var diverged = Search.Sizes.HasDiverged && Fit?.Has(Observable.Lifetime) == false
            ? Quantity.Undecided("In small boxes the population grew without limit, so they have no quasi-stationary state.")
            : null;
        Replace(ScalingMethod.Spreading, impossible ?? (Fit is null ? null : Search.SpreadingObstacle));
        Replace(ScalingMethod.FiniteSize, impossible ?? diverged);
    }

    private void DescribeSpreading(ScalingFit fit)
    {
        if (Search.Spreading.Series.Count == 0)
            return;
        notes.Add(Invariant($"Spreading took {Search.Spreading.Series.Sum(series => series.Runs):N0} runs from a seed."));
        if (Search.Spreading.EdgeTime is { } edge)
            notes.Add(Invariant($"Runs reached the edge after t = {Significant.Round(edge, 3)}, and such times were left out."));
        if (Modulus is > 1 and var modulus)
        {
            notes.Add(
                Invariant($"The reactions conserve the number of individuals modulo {modulus}. Only a multiple of {modulus} ")
                + "can die out, so δ and η depend on the seed. The small boxes start with such a multiple.");
        }
        if (Search.Jobs.Level.IsField)
            CheckThreshold(fit, fit.Over(Search.Spreading.Curves(threshold: 1)));
    }

    private void CheckThreshold(ScalingFit usual, ScalingFit lower)
    {
        var shifts = Of(ScalingMethod.Spreading).Where(name => usual.Has(SourceOf(name)))
            .Select(name => (Name: name, Size: Fitted(lower, name)!.Value - Fitted(usual, name)!.Value)).ToList();
        if (shifts.Count == 0)
            return;
        double threshold = Search.Jobs.Settings.Threshold;
        bool matters = shifts.Any(shift => Math.Abs(shift.Size) > Fitted(usual, shift.Name)!.Estimate.Error);
        (matters ? warnings : notes).Add(Invariant($"A site counts as occupied above {threshold:G3} individuals. ")
            + Invariant($"A threshold of {threshold * BatchSums.LowerThreshold:G3} moves ")
            + string.Join(", ", shifts.Select(shift => Invariant($"{shift.Name} by {shift.Size:0.000}")))
            + (matters ? ": the exponents depend on the threshold, so run longer." : ", which is within their errors."));
    }

    private ClassAssignment NameClasses()
    {
        if (Fit is null)
            return new([], []);
        var known = UniversalityClass.In(Setup.Space.Dimensions).ToLookup(one => one.ExcludedBy(Quantities) is not null);
        string[] consistent = [.. known[false].Select(one => one.Name)];
        var exclusions = known[true].Select(one => (one.Name, one.Values, By: one.ExcludedBy(Quantities)!))
            .Select(one => Invariant($"{one.Name} (which has {one.By} = {one.Values[one.By].Value:G3})")).ToList();
        if (exclusions.Count > 0)
        {
            notes.Add(
                (consistent.Length > 0 ? $"The exponents fit {string.Join(" and ", consistent)}. " : "No known class fits. ")
                + $"They exclude {string.Join(", ", exclusions)}.");
        }
        else if (Quantities.Values.Any(quantity => quantity.IsEffective is not null))
        {
            notes.Add("No universality class is excluded. Only exponents that are not effective can exclude one.");
        }
        return new(consistent, [.. known[true].Select(one => one.Name)]);
    }
}
