using Mesoscope.Measurement;
using Mesoscope.Measurement.Spectra;
using Mesoscope.Measurement.Structure;
using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Theory;

namespace Mesoscope.Studies.Kinds.Pattern;

/// <summary>What a pattern study measures at one level, and when. Its jobs and its conclusion both follow this plan.</summary>
internal sealed class PatternPlan
{
    private readonly Lazy<StructureFactor> structureFactor;
    private readonly Lazy<PairCorrelation> pairCorrelation;

    public PatternPlan(Experiment experiment, Level level)
    {
        var (model, space) = (experiment.Setup.Model, experiment.Setup.Space);
        bool ofPoints = level == Level.Individual && model.Habitat == Habitat.OffLattice;
        Box = ofPoints ? Box.Of(space).Refined(Refinement(model, space)) : Box.Of(space);
        HasShotNoise = level is Level.Individual or Level.FullLangevin;
        structureFactor = new(() => new(Box, ofPoints));
        pairCorrelation = new(() => new(Box));

        double[] times = Trajectory.Times(experiment, level);
        Window =
            [.. Enumerable.Range(1, times.Length - 1).Where(sample => times[sample] >= experiment.Study.Discard * times[^1])];

        // Measuring stays cheap beside simulating: a large lattice is looked at less often, since each look tells more.
        Spectra = space.Sites > 1 ? Thin(Math.Max(32, Math.Min((1 << 21) / Box.Sites, (1 << 17) / Box.Cells[0]))) : [];
        Pairs = space.Sites > 1 ? Thin(Math.Clamp((1 << 19) / Box.Sites, 12, 64)) : [];
        Clusters = space is { Dimensions: 2, Sites: > 1 } ? Thin(Math.Clamp((1 << 19) / Box.Sites, 12, 32)) : [];
        Smoothing = Clusters.Length > 0 ? Math.Max(space.Spacing, Scale(model, space) / ClusterMap.SmoothingsInWavelength) : 0;
    }

    public Box Box { get; }

    public bool HasShotNoise { get; }

    /// <summary>The samples that stationary averages use.</summary>
    public int[] Window { get; }

    /// <summary>The samples at which the structure factor is measured.</summary>
    public int[] Spectra { get; }

    /// <summary>The samples at which the pair correlation is measured.</summary>
    public int[] Pairs { get; }

    /// <summary>The samples at which the order parameter's clusters are found.</summary>
    public int[] Clusters { get; }

    /// <summary>The length over which counts are smoothed to find clusters. It is the same at every level.</summary>
    public double Smoothing { get; }

    public StructureFactor StructureFactor => structureFactor.Value;

    public PairCorrelation PairCorrelation => pairCorrelation.Value;

    public static string SpectrumName(int species, int sample) => FormattableString.Invariant($"spectrum/{species}/{sample}");

    public static string PairsName(int species, int sample) => FormattableString.Invariant($"pairs/{species}/{sample}");

    public static string ClustersName(int sample) => FormattableString.Invariant($"clusters/{sample}");

    /// <summary>Particles have structure down to the kernel's size, however coarse the cells of the field beside them.</summary>
    private static int Refinement(Model model, Space space)
    {
        double finest = model.Kernels().Select(kernel => kernel.Radius / 2).Append(space.Spacing).Min();
        double affordable = Math.Pow((1 << 20) / (double)space.Sites, 1.0 / space.Dimensions);
        return (int)Math.Max(1, Math.Min(Math.Ceiling(space.Spacing / finest - 1e-9), affordable));
    }

    /// <summary>The wavelength that the model is expected to show; 0 if it has no length of its own.</summary>
    private static double Scale(Model model, Space space) =>
        LinearTheory.Of(model, space)?.FastestWave?.Wavelength is { } wavelength && wavelength < space.Length
            ? wavelength
            : model.Kernels().Select(kernel => kernel.Radius).DefaultIfEmpty().Min();

    /// <summary>At most so many samples of the window, equally spaced and ending with its last.</summary>
    private int[] Thin(int most) =>
        [.. Window.Where((_, index) => (Window.Length - 1 - index) % ((Window.Length - 1) / most + 1) == 0)];
}
