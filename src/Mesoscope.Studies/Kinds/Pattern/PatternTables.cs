using Mesoscope.Measurement.Spectra;
using Mesoscope.Measurement.Structure;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Kinds.Pattern;

/// <summary>The tables of spatial measurements, for the levels of a study or for a user's files.</summary>
internal sealed class PatternTables
{
    private readonly Table spectrum = new("spectrum", "level", "species", "k", "S", "error");
    private readonly Table pairs = new("pair-correlation", "level", "species", "r", "g", "error");
    private readonly Table sizes = new("cluster-sizes", "level", "size", "probability", "error");
    private readonly Table hexagonal = new("hexagonal-correlation", "level", "r", "g6", "error");
    private readonly Table clusters = new("clusters", "level", "x", "y", "size", "neighbours");

    public static IEnumerable<string> Names => new PatternTables().All.Select(table => table.Name);

    /// <summary>The tables that have rows.</summary>
    public IEnumerable<Table> Filled => All.Where(table => table.Rows.Count > 0);

    private Table[] All => [spectrum, pairs, sizes, hexagonal, clusters];

    /// <summary>x, y, size and the number of neighbours, or NaN, of each cluster that has a centre.</summary>
    public static IEnumerable<double[]> ClusterRows(ClusterMap map) => map.Clusters.Zip(map.Order)
        .Where(each => !each.First.Spans)
        .Select(each => new[] { each.First.X, each.First.Y, each.First.Size, each.Second?.Neighbours ?? double.NaN });

    public void AddSpectrum(string level, string species, SpectrumSamples samples)
    {
        foreach (var (shell, k) in samples.Shells.Wavenumbers.Index())
        {
            var s = samples.Mean(shell);
            spectrum.Add(level, species, k, s.Value, s.Error);
        }
    }

    public void AddPairs(string level, string species, double[] distances, Func<int, Estimate> inRing)
    {
        foreach (var (ring, r) in distances.Index())
        {
            var g = inRing(ring);
            pairs.Add(level, species, r, g.Value, g.Error);
        }
    }

    public void AddSizes(string level, ClusterStatistics statistics)
    {
        foreach (var (size, share) in statistics.SizeDistribution())
            sizes.Add(level, size, share.Value, share.Error);
    }

    public void AddOrder(string level, ClusterStatistics statistics)
    {
        foreach (var (r, g6) in statistics.HexagonalCorrelation())
            hexagonal.Add(level, r, g6.Value, g6.Error);
    }

    /// <param name="rows">As <see cref="ClusterRows"/> gives them.</param>
    public void AddClusters(string level, IEnumerable<double[]> rows)
    {
        foreach (double[] row in rows)
            clusters.Add(level, row[0], row[1], row[2], row[3]);
    }
}
