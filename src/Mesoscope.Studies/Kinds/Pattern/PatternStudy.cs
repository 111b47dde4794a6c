using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Results;
using Mesoscope.Theory;

namespace Mesoscope.Studies.Kinds.Pattern;

/// <summary>The stationary state: its density, spectrum, wavelength, correlations, clusters and order.</summary>
internal sealed class PatternStudy(Experiment experiment) : IStudy
{
    public const string Task = "pattern";

    public IEnumerable<Round> Plan(Func<JobKey, JobOutput> outputOf) =>
        [new("Forming patterns", [.. experiment.Levels.SelectMany(Keys)])];

    public Findings Conclude(Func<JobKey, JobOutput> outputOf)
    {
        var (tables, ensembles, levels) = (new PatternTables(), new List<Ensemble>(), new List<LevelResult>());
        foreach (var level in experiment.Levels)
        {
            Trajectory[] replicas = [.. Keys(level).Select(key => new Trajectory(outputOf(key)))];
            ensembles.Add(new(experiment, level, replicas));
            levels.Add(new StationaryState(experiment, ensembles[^1], replicas, IsStable(level), tables).Summarise());
        }
        return new(
            new(levels, Verdicts.Between(levels, experiment.Tolerances.For)),
            [.. Ensemble.Tables(ensembles), .. tables.Filled],
            ensembles.SelectMany(ensemble => ensemble.Snapshots).ToDictionary());
    }

    /// <summary>
    /// Whether no wave grows on the uniform state. Null if there is no such state, or if it is unstable as a whole.
    /// </summary>
    private bool? IsStable(Level level)
    {
        bool fromReactions = level is Level.Individual or Level.FullLangevin;
        return LinearTheory.Of(experiment.Setup.Model, experiment.Setup.Space, fromReactions) switch
        {
            { IsStable: true } => true,
            { FastestWave.Height: > 0 } => false,
            _ => null,
        };
    }

    /// <summary>Deterministic replicas differ by their perturbations, which a well-mixed system does not have.</summary>
    private IEnumerable<JobKey> Keys(Level level) =>
        Enumerable.Range(0, level == Level.Deterministic && experiment.Setup.Space.Sites == 1 ? 1 : experiment.Study.Replicas)
            .Select(replica => experiment.Key(Task, level, replica));
}
