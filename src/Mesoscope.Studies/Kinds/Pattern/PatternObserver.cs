using MathNet.Numerics.Distributions;
using Mesoscope.Levels;
using Mesoscope.Measurement;
using Mesoscope.Measurement.Structure;
using Mesoscope.Models;
using Mesoscope.Sampling;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Jobs;

namespace Mesoscope.Studies.Kinds.Pattern;

/// <summary>
/// Measures the snapshots of one replica of a pattern study. It keeps no state of its own, so it needs no checkpoint.
/// </summary>
internal sealed class PatternObserver(Experiment experiment, JobKey key)
{
    /// <summary>The array with x, y, size and neighbours of each cluster in the first replica's last snapshot.</summary>
    public const string LastClusters = "last-clusters";

    private readonly PatternPlan plan = new(experiment, key.Level);

    public static IJob Job(Experiment experiment, JobKey key, int threads) => new TrajectoryJob(
        experiment, key, threads, new PatternObserver(experiment, key).Observe,
        key.Level == Level.Deterministic
            ? Perturbation.Apply(experiment.Setup, RandomStream.Derive(experiment.SeedOf(key), "start"))
            : null);

    private void Observe(int sample, ISimulation simulation, JobOutput output)
    {
        Snapshot? snapshot = null;
        for (int species = 0; species < experiment.Setup.Model.Species.Length; species++)
        {
            var census = new Lazy<Census>(() => Census.Of(snapshot ??= simulation.Observe(), species, plan.Box));
            if (plan.Spectra.BinarySearch(sample) >= 0)
                output.Arrays[PatternPlan.SpectrumName(species, sample)] = plan.StructureFactor.Measure(census.Value).ToRow();
            if (plan.Pairs.BinarySearch(sample) >= 0)
                output.Arrays[PatternPlan.PairsName(species, sample)] = plan.PairCorrelation.Measure(census.Value);
            if (species == Model.OrderParameter && plan.Clusters.BinarySearch(sample) >= 0)
                ObserveClusters(sample, AsIndividuals(census.Value, sample), output);
        }
    }

    private void ObserveClusters(int sample, Census census, JobOutput output)
    {
        var map = ClusterMap.Of(census, plan.Smoothing);
        output.Arrays[PatternPlan.ClustersName(sample)] = ClusterSums.Of(map, parts: 1)[0].Row;
        if (key.Replica == 0 && sample == plan.Clusters[^1])
            output.Arrays[LastClusters] = [.. PatternTables.ClusterRows(map).SelectMany(row => row)];
    }

    /// <summary>
    /// Individuals correspond to Poisson samples of the minimal Langevin field, so its clusters are sought in such a sample.
    /// </summary>
    private Census AsIndividuals(Census census, int sample)
    {
        if (key.Level != Level.Langevin || experiment.Setup.Model.Reactions.IsEmpty)
            return census;
        var random = new Random((int)(RandomStream.Derive(experiment.SeedOf(key), PatternPlan.ClustersName(sample)) >> 33));
        double Draw(double mean) => mean is > 0 and < 1e9 ? Poisson.Sample(random, mean) : mean;
        return new(census.Box, Array.ConvertAll(census.Counts, Draw), HasShotNoise: true);
    }
}
