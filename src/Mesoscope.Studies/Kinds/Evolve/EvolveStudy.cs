using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Kinds.Evolve;

/// <summary>Time series and snapshots. Its <c>density</c> is the value at the last time.</summary>
internal sealed class EvolveStudy(Experiment experiment) : IStudy
{
    public const string Task = "evolve";

    public IEnumerable<Round> Plan(Func<JobKey, JobOutput> outputOf) =>
        [new("Evolving", [.. experiment.Levels.SelectMany(Keys)])];

    public Findings Conclude(Func<JobKey, JobOutput> outputOf)
    {
        Ensemble[] ensembles = [.. experiment.Levels.Select(
            level => new Ensemble(experiment, level, Keys(level).Select(key => new Trajectory(outputOf(key)))))];
        LevelResult[] levels = [.. ensembles.Select(Summarise)];
        return new(
            new(levels, Verdicts.Between(levels, experiment.Tolerances.For)),
            [.. Ensemble.Tables(ensembles)],
            ensembles.SelectMany(ensemble => ensemble.Snapshots).ToDictionary());
    }

    private IEnumerable<JobKey> Keys(Level level) =>
        Enumerable.Range(0, level == Level.Deterministic ? 1 : experiment.Study.Replicas)
            .Select(replica => experiment.Key(Task, level, replica));

    private LevelResult Summarise(Ensemble ensemble) => new(ensemble.Level.Name(), Quantities(ensemble, Model.OrderParameter))
    {
        Species = new(experiment.Setup.Model.Species.Select(
            (species, index) => KeyValuePair.Create(species.Name, Quantities(ensemble, index)))),
        Outcome = ensemble.Outcome,
        Notes = [.. ensemble.Notes()],
    };

    private static OrderedDictionary<string, Quantity> Quantities(Ensemble ensemble, int species) => new()
    {
        ["density"] = (ensemble.Breakdown, ensemble.LastDensity(species)) switch
        {
            ({ } why, _) => ensemble.Outcome == Outcome.Diverged ? Quantity.Absent(why) : Quantity.Undecided(why),
            (_, { Count: > 1 } last) =>
                Quantity.Of(new(last.Mean, last.StandardDeviation / Math.Sqrt(last.Count), last.Count - 1)),
            (_, var last) when ensemble.Level == Level.Deterministic => Quantity.Of(new(last.Mean, 0)),
            (_, var last) => Quantity.Of(new(last.Mean, double.PositiveInfinity), "one replica gives no error"),
        },
    };
}
