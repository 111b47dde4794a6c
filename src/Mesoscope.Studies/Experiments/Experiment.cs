using Mesoscope.Comparison;
using Mesoscope.Measurement.Structure;
using Mesoscope.Models;
using Mesoscope.Studies.Files;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Experiments;

/// <summary>An experiment file, checked and resolved: one question about one model, or a sweep of such questions.</summary>
internal sealed record Experiment
{
    /// <summary>What it was read from, with the seed and the defaults filled in.</summary>
    public required ExperimentSource Source { get; init; }

    public required string Title { get; init; }

    public required long Seed { get; init; }

    public required ImmutableArray<Level> Levels { get; init; }

    /// <summary>In a sweep, that of its first point.</summary>
    public required Setup Setup { get; init; }

    public required StudySettings Study { get; init; }

    public required Tolerances Tolerances { get; init; }

    public required FigureSettings Figures { get; init; }

    public required SlurmSettings Slurm { get; init; }

    /// <summary>The axes over which the study is repeated; none at a point of the sweep.</summary>
    public Sweep Sweep { get; init; } = new([]);

    /// <summary>What <see cref="With"/> has changed so far: the point of a sweep, then the choices of a search.</summary>
    public ImmutableArray<Setting> Settings { get; private init; } = [];

    /// <param name="overrides">From the command line.</param>
    public static Experiment Load(string path, params IEnumerable<Setting> overrides) =>
        Parse(TextFile.Read(path, Limits.FileBytes), path, overrides);

    /// <param name="file">The name for messages, and the place from which paths start.</param>
    public static Experiment Parse(string text, string file = "experiment", params IEnumerable<Setting> overrides) =>
        ExperimentReader.Read(ExperimentSource.Of(TomlReader.Read(text, file), overrides));

    /// <summary>
    /// The experiment with some keys changed. For a sweep, the settings begin with one for each axis. Beyond those, no default
    /// is worked out again: to change the box, set both its length and its cells.
    /// </summary>
    public Experiment With(params IReadOnlyList<Setting> settings)
    {
        int axes = Sweep.Axes.Length;
        if (axes > 0)
        {
            ImmutableArray<Setting> point = [.. settings.Take(axes)];
            return (ExperimentReader.Read(Sweep.At(Source, point)) with { Settings = point }).With([.. settings.Skip(axes)]);
        }
        return settings.Count == 0
            ? this
            : ExperimentReader.Read(Source.With(settings)) with { Settings = [.. Settings, .. settings] };
    }

    /// <summary>The key of a job of this experiment, with further settings if need be.</summary>
    public JobKey Key(string task, Level level, int replica, params IEnumerable<Setting> settings) =>
        new(task, level, [.. Settings, .. settings], replica);

    /// <summary>The seed of a job's random stream.</summary>
    public ulong SeedOf(JobKey key) => key.Seed((ulong)Seed);
}

internal enum StudyKind { Evolve, Pattern, Critical }

/// <summary>The <c>[study]</c> table.</summary>
/// <param name="Samples">How many times, after the start, the density is recorded.</param>
/// <param name="Discard">The fraction of a run that stationary averages leave out.</param>
internal sealed record StudySettings(
    StudyKind Kind, double Time, int Replicas, int Samples, double Discard, CriticalSettings? Critical);

/// <summary>The <c>[compare]</c> table.</summary>
/// <param name="Own">The tolerances that quantities were given for themselves.</param>
internal sealed record Tolerances(double Relative, ImmutableDictionary<string, Tolerance> Own)
{
    /// <summary>
    /// A quantity that is itself a fraction, and may well be zero, takes the common tolerance as an absolute one.
    /// </summary>
    public Tolerance For(string quantity) =>
        Own.GetValueOrDefault(quantity, new(Relative, ClusterStatistics.Fractions.Contains(quantity)));
}
