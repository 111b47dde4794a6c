using Mesoscope.Comparison;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Measurements;
using Mesoscope.Studies.Results;
using static System.FormattableString;

namespace Mesoscope.Studies.Kinds.Replicas;

/// <summary>
/// Every study but <c>critical</c>: independent replicas of each level, taken through the measurements. After each
/// round it looks at the verdicts, and may ask for a shorter step or for more replicas.
/// </summary>
/// <param name="isStored">Tells whether a job has been run before.</param>
internal sealed class ReplicaStudy(Experiment experiment, Predicate<JobKey> isStored) : IStudy
{
    private Look? last;

    private double Confidence => experiment.Study.IsAutomatic ? AutomaticReplicas.Confidence : LevelComparison.UsualConfidence;

    public IEnumerable<Round> Plan(Func<JobKey, JobOutput> outputOf)
    {
        int replicas = experiment.Study.Replicas;
        var plans = experiment.Levels.Select(level => LevelPlan.First(experiment, level)).ToArray();
        string title = experiment.Study.Kind switch
        {
            StudyKind.Pattern => "Forming patterns",
            StudyKind.Extinction => "Waiting for extinction",
            StudyKind.Front => "Following the front",
            _ => "Evolving",
        };
        Dictionary<ReplicaSet, LevelReadings> known = [];
        while (true)
        {
            ReplicaSet[] sets = [.. plans.SelectMany(plan => plan.Sets(experiment, replicas))];
            JobKey[] keys = [.. sets.Where(set => !known.ContainsKey(set)).SelectMany(set => set.Keys(experiment, isStored))];

            // The many points of a sweep wait side by side, so each reads its jobs again and holds nothing meanwhile.
            if (experiment.IsInSweep)
                known.Clear();
            if (keys.Length > 0)
                yield return new(title, keys);
            known = sets.ToDictionary(
                set => set, set => known.GetValueOrDefault(set) ?? set.Read(experiment, isStored, outputOf));
            var look = LookAt(plans, replicas, known);
            LevelPlan[] next = NextPlans(plans, replicas, look);
            if (!next.SequenceEqual(plans))
                (plans, title) = (next, "Checking the step");
            else if (NextReplicas(replicas, look, known.Values) is var more && more > replicas)
                (replicas, title) = (more, Invariant($"Adding replicas, up to {more:N0}"));
            else
            {
                last = look;
                yield break;
            }
        }
    }

    public Findings Conclude(Func<JobKey, JobOutput> outputOf)
    {
        if (last is null)
            _ = Plan(outputOf).Count();
        var (levels, comparisons, point) = last!;
        if (!experiment.IsInSweep
            && levels.Select(level => level.Own.Ensemble.Failure).OfType<string>().FirstOrDefault() is { } failure)
            throw new RunFailedException(failure);

        comparisons = Causes.AddTo(
            comparisons, experiment, species =>
                levels[0].Species[species].Quantities.GetValueOrDefault(DensityMeasurement.Density)?.Estimate?.Value);
        Pictures[] pictures =
            [.. levels.Select(level => new Pictures(level.Own.Ensemble.Runs[0].Output, level.Own.Ensemble.Schedule))];
        return new(
            point with
            {
                Comparisons = [.. comparisons.Where(one => one.Species is null)],
                SpeciesComparisons = [.. comparisons.Where(one => one.Species is not null)],
                Confidence = Confidence,
                Warnings = [.. Warnings(point, levels)],
            },
            Table.Join(levels.SelectMany(level => level.Own.Tables).Concat(pictures.Select(level => level.Frames))),
            pictures.SelectMany(level => level.Arrays()).ToDictionary());
    }

    private Look LookAt(LevelPlan[] plans, int replicas, Dictionary<ReplicaSet, LevelReadings> known)
    {
        LevelAnswer Answer(LevelPlan plan)
        {
            LevelReadings? Read(ReplicaSet? set) =>
                set is null ? null : plan.RepeatOf(set) is { } repeat ? known[set].CompletedBy(known[repeat]) : known[set];
            ReplicaSet own = plan.Own(experiment, replicas);
            return new(Read(own)!, Read(plan.AtCoarserStep(experiment, own)), Read(plan.AtFinerStep(experiment, own)));
        }
        LevelAnswer[] levels = Array.ConvertAll(plans, Answer);
        LevelComparison[] comparisons = [.. new ReplicaVerdicts(levels, Confidence).All()];
        PointResult point = new([.. levels.Select(level => level.Result)], [.. comparisons.Where(one => one.Species is null)]);
        return new(levels, comparisons, point);
    }

    private LevelPlan[] NextPlans(LevelPlan[] plans, int replicas, Look look)
    {
        // The verdicts that are open only because of the error of a step, each with what it would be without that.
        var held = new Lazy<(LevelComparison Otherwise, LevelComparison Open)[]>(() =>
        [
            .. new ReplicaVerdicts(look.Levels, Confidence).All(withSteps: false).Zip(look.Comparisons)
                .Where(pair => pair.Second.Verdict == Verdict.Inconclusive && pair.First.Verdict != Verdict.Inconclusive),
        ]);
        return [.. plans.Zip(look.Levels, (plan, level) =>
        {
            bool Concerns(LevelComparison one) => one.First == level.Species[0].Level || one.Other == level.Species[0].Level;
            LevelComparison[] headlines = [.. look.Point.Headlines.Where(Concerns)];
            bool mayHelp = level.Order > 0 && (plan is { Coarser: 0, Finer: < 1 } || level.LacksStepError);

            // An open verdict is worth a shorter step if it is a headline, or if the levels would otherwise differ.
            bool hangsOnStep = mayHelp && held.Value.Any(
                one => Concerns(one.Open) && (one.Otherwise.Verdict == Verdict.Differ || look.Point.Leads(one.Open)));
            LevelPlan next = StepControl.Next(experiment, plan, level, headlines, hangsOnStep);
            return next == plan && plan.IsCutShort(experiment, replicas)
                && (StepControl.IsVague(level, headlines) || held.Value.Any(one => Concerns(one.Open)))
                ? plan with { IsCapped = false }
                : next;
        })];
    }

    private int NextReplicas(int replicas, Look look, IEnumerable<LevelReadings> known) => !experiment.Study.IsAutomatic
        ? replicas
        : AutomaticReplicas.Next(
            experiment.Study, replicas, look.Point.Headlines, known.Sum(one => Effort.Seconds(one.Ensemble)));

    private IEnumerable<string> Warnings(PointResult point, LevelAnswer[] levels)
    {
        // With several levels, the verdicts show the error of the step.
        if (levels is [var only]
            && only.WorstStepError((_, name) => name == DensityMeasurement.Density, error => error.Likely) > 1)
        {
            yield return "The time step seems to move a density by more than the tolerance, and the error shown leaves that out. "
                + "Shorten langevin.dt. Each value's step_error is in summary.json.";
        }

        if (experiment.Study.IsAutomatic
            && point.Headlines.Any(one => one.Verdict == Verdict.Inconclusive && one.Remedy.MoreReplicas < 1000))
        {
            var most = point.Levels.Max(level => level.Replicas);
            yield return Invariant($"A headline verdict is still open after {most:N0} replicas. ")
                + "A larger study.max_replicas lets the run go on.";
        }
    }

    /// <summary>What the rounds so far show.</summary>
    /// <param name="Comparisons">Those of all species.</param>
    private sealed record Look(LevelAnswer[] Levels, LevelComparison[] Comparisons, PointResult Point);
}
