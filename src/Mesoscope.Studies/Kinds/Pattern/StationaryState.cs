using Mesoscope.Measurement;
using Mesoscope.Measurement.Spectra;
using Mesoscope.Measurement.Structure;
using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Results;
using static System.FormattableString;
using Quantities = System.Collections.Generic.OrderedDictionary<string, Mesoscope.Quantity>;

namespace Mesoscope.Studies.Kinds.Pattern;

/// <summary>What the replicas of one level of a pattern study show.</summary>
/// <param name="isStable">Whether the deterministic uniform state is linearly stable, if the theory can tell.</param>
/// <param name="tables">Takes the level's rows.</param>
internal sealed class StationaryState(
    Experiment experiment, Ensemble ensemble, Trajectory[] replicas, bool? isStable, PatternTables tables)
{
    private readonly PatternPlan plan = new(experiment, ensemble.Level);
    private readonly Model model = experiment.Setup.Model;
    private readonly string level = ensemble.Level.Name();
    private readonly List<string> notes = [.. ensemble.Notes()];
    private Phase? phase;
    private bool hasStructure;

    private bool IsSpatial => plan.Spectra.Length > 0;

    private bool IsDeterministic => ensemble.Level == Level.Deterministic;

    public LevelResult Summarise()
    {
        if (ensemble.Breakdown is { } why)
        {
            var missing = ensemble.Outcome == Outcome.Diverged ? Quantity.Absent(why) : Quantity.Undecided(why);
            return Result([.. model.Species.Select(_ => Answer(missing, missing))], ensemble.Outcome);
        }

        Trajectory[] survivors = [.. replicas.Where(replica => !HasDiedOut(replica, Model.OrderParameter))];
        if (survivors.Length > 0 && survivors.Length < replicas.Length)
            notes.Add($"Averages are over the {survivors.Length} of {replicas.Length} replicas that survived.");
        Quantities[] species =
            [.. model.Species.Select((_, index) => Measure(survivors.Length > 0 ? survivors : replicas, index))];
        if (survivors.Length == 0)
        {
            phase = Phase.Extinct;
            return Result(species, Outcome.DiedOut);
        }
        if (plan.Clusters.Length > 0 && hasStructure)
            MeasureClusters(survivors, species[Model.OrderParameter]);
        if (IsSpatial)
            notes.AddRange(MethodNotes());
        return Result(species, Outcome.Completed);
    }

    private LevelResult Result(Quantities[] species, Outcome outcome) => new(level, species[Model.OrderParameter])
    {
        Species = new(model.Species.Zip(species, (each, quantities) => KeyValuePair.Create(each.Name, quantities))),
        Outcome = outcome,
        Phase = phase?.Name(),
        Notes = notes,
    };

    private Quantities Answer(Quantity density, Quantity wavelength) =>
        IsSpatial ? new() { ["density"] = density, ["wavelength"] = wavelength } : new() { ["density"] = density };

    /// <summary>
    /// A field may fade for ever. It has died out once it is down to a millionth of its highest and to less than one individual.
    /// </summary>
    private bool HasDiedOut(Trajectory replica, int species) => ensemble.HasDiedOut(replica, species, density =>
        density[^1] <= 1e-6 * density.Max() && density[^1] <= density[plan.Window[0]]
        && density[^1] * model.V * experiment.Setup.Space.Volume < 0.5);

    private Quantities Measure(Trajectory[] runs, int species)
    {
        if (runs.All(run => HasDiedOut(run, species)))
            return Answer(Quantity.Of(new(0, 0), "died out"), Quantity.Absent("died out"));

        var density = StationaryMean.Of(
            [.. runs.Select(run => Array.ConvertAll(plan.Window, sample => run.Density(species)[sample]))],
            mean => Tolerance("density", mean));
        if (!IsSpatial)
            return new() { ["density"] = density };

        string name = model.Species[species].Name;
        var spectra = new SpectrumSamples(
            plan.StructureFactor.Shells,
            plan.HasShotNoise,
            Recorded(runs, plan.Spectra, sample => PatternPlan.SpectrumName(species, sample), Spectrum.FromRow));
        double[][][] pairs = Recorded(runs, plan.Pairs, sample => PatternPlan.PairsName(species, sample), g => g);
        tables.AddSpectrum(level, name, spectra);
        tables.AddPairs(level, name, plan.PairCorrelation.Distances, ring =>
            StationaryMean.Average([.. pairs.Select(frames => Array.ConvertAll(frames, g => g[ring]))]));

        var (wavelength, kind) = Classify(spectra);
        if (species == Model.OrderParameter)
            (phase, hasStructure) = (kind, kind is null ? wavelength.Estimate is not null : kind != Phase.Uniform);
        return Answer(density, wavelength);
    }

    private (Quantity Wavelength, Phase? Phase) Classify(SpectrumSamples spectra)
    {
        if (IsDeterministic && !Perturbation.HasGrown(spectra, plan.Box.Sites))
        {
            const string Unstable = "the uniform state is unstable, but the perturbation has not grown: run longer, or larger";
            return isStable == false && !spectra.IsFlat
                ? (Quantity.Undecided(Unstable), null)
                : (Quantity.Absent("no peak: the perturbation did not grow"), Phase.Uniform);
        }
        var wavelength = Wavelength.Of(spectra, mean => Tolerance("wavelength", mean));
        return (wavelength, Phases.Classify(spectra, IsDeterministic ? false : isStable, countsIndividuals: !IsDeterministic));
    }

    private void MeasureClusters(Trajectory[] runs, Quantities quantities)
    {
        var statistics = new ClusterStatistics(
            Recorded(runs, plan.Clusters, PatternPlan.ClustersName, row => new ClusterSums(row)),
            ClusterMap.RingWidthFor(plan.Smoothing));
        foreach (var (name, value) in statistics.Quantities(plan.Box.Volume, Tolerance))
            quantities[name] = value;
        if (statistics.Spanning(plan.Box.Volume) > 0)
            notes.Add("In some snapshots a cluster spans the box. They have no hexagonal order, and sizes depend on the box.");
        if (!quantities.ContainsKey("cluster_size"))
            return;

        notes.Add(Clusters.Rule(plan.Smoothing));
        tables.AddSizes(level, statistics);
        tables.AddClusters(level, replicas[0].Output.Arrays[PatternObserver.LastClusters].Chunk(4));
        if (quantities.ContainsKey("psi6"))
            tables.AddOrder(level, statistics);
    }

    /// <summary>What each run recorded under a name at each of some samples.</summary>
    private static T[][] Recorded<T>(Trajectory[] runs, int[] samples, Func<int, string> name, Func<double[], T> read) =>
        Array.ConvertAll(runs, run => Array.ConvertAll(samples, sample => read(run.Output.Arrays[name(sample)])));

    private IEnumerable<string> MethodNotes()
    {
        if (plan.HasShotNoise)
            yield return "The shot noise, 1, is subtracted from the spectrum.";
        if (IsDeterministic)
            yield return Invariant($"The start was perturbed at random by {100 * Perturbation.Size}% at each site.");
        if (experiment.Setup.Space.Boundary == Boundary.Absorbing)
            yield return "The fall of the density towards the absorbing edges counts as structure at long waves.";
    }

    /// <summary>The change in a quantity that would matter to its verdict.</summary>
    private double Tolerance(string quantity, double value) =>
        experiment.Tolerances.For(quantity) is var tolerance && tolerance.IsAbsolute
            ? tolerance.Size
            : tolerance.Size * Math.Abs(value);
}
