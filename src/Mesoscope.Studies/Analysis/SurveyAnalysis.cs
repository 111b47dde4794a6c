using Mesoscope.Measurement;
using Mesoscope.Measurement.Spectra;
using Mesoscope.Measurement.Structure;
using Mesoscope.Models;
using Mesoscope.Studies.Kinds.Pattern;
using Mesoscope.Studies.Results;
using static System.FormattableString;

namespace Mesoscope.Studies.Analysis;

/// <summary>The measurements of a pattern study on a single map. Parts of the map stand in for replicas.</summary>
internal sealed class SurveyAnalysis
{
    /// <summary>
    /// Points that come fewer than this to a squared wavelength are the pattern's units themselves, not members of clumps.
    /// </summary>
    private const double FewestInClump = 3;

    private readonly Survey survey;
    private readonly Census census;
    private readonly Box box;
    private readonly SpectrumSamples spectrum;
    private readonly Quantity wavelength;
    private readonly Phase? phase;

    public SurveyAnalysis(Survey survey)
    {
        (this.survey, census, box) = (survey, survey.Census, survey.Census.Box);
        var structureFactor = new StructureFactor(box, ofPoints: census.Points is not null);
        spectrum = new(structureFactor.Shells, census.HasShotNoise, [[structureFactor.Measure(census)]]);
        wavelength = Wavelength.Of(spectrum, _ => 0);
        phase = census.Individuals > 0
            ? Phases.Classify(spectrum, isStable: null, countsIndividuals: census.HasShotNoise)
            : Phase.Extinct;
    }

    /// <summary>The length over which this map should be smoothed to find its clusters.</summary>
    public double Smoothing => Math.Max(box.Resolution, (wavelength.Estimate?.Value ?? 0) / ClusterMap.SmoothingsInWavelength);

    private int PartsPerAxis => box.Dimensions == 1 ? 8 : 3;

    /// <param name="smoothing">The same for maps that are compared.</param>
    public LevelResult Summarise(string name, string species, double smoothing, PatternTables tables)
    {
        Census[] parts = Parts();
        var scatter = Estimate.Mean([.. parts.Select(part => part.Individuals / part.Box.Volume / survey.V)]);
        OrderedDictionary<string, Quantity> quantities = new()
        {
            ["density"] = Quantity.Of(
                new(census.Individuals / box.Volume / survey.V - survey.Lift, scatter.Error, scatter.DegreesOfFreedom)),
            ["wavelength"] = wavelength,
        };
        List<string> notes =
        [
            .. survey.Notes,
            Invariant($"Errors come from the scatter between {parts.Length} parts of the map; ")
                + "those of the spectrum and the wavelength, from the number of modes.",
            census.HasShotNoise
                ? "The shot noise, 1, is subtracted from the spectrum."
                : "No shot noise is subtracted from the spectrum. If the cells hold numbers of individuals, say --kind counts.",
        ];
        tables.AddSpectrum(name, species, spectrum);
        AddPairs(name, species, parts, tables);
        if (box.Dimensions == 2)
            notes.AddRange(AddStructure(name, smoothing, quantities, tables));
        return new(name, quantities) { Species = new() { [species] = quantities }, Phase = phase?.Name(), Notes = notes };
    }

    private Census[] Parts()
    {
        ImmutableArray<int> cells = [.. box.Cells.Select(count => count / PartsPerAxis)];
        return [.. box.Resized([.. cells.Select(_ => PartsPerAxis)], periodic: false)
            .Tabulate((axis, index) => new[] { index * box.Cells[axis] / PartsPerAxis }, (a, b) => [.. a, .. b])
            .Select(corner => census.Part(corner, cells))];
    }

    /// <summary>g(r) of the whole map, as far as its parts reach to give an error.</summary>
    private void AddPairs(string name, string species, Census[] parts, PatternTables tables)
    {
        int lags = 3 * parts[0].Box.Cells.Min() / 4;
        PairCorrelation whole = new(box, lags), inPart = new(parts[0].Box, lags);
        double[] g = whole.Measure(census);
        double[][] ofParts = Array.ConvertAll(parts, inPart.Measure);
        tables.AddPairs(
            name, species, whole.Distances, ring => new(g[ring], Estimate.Mean([.. ofParts.Select(part => part[ring])]).Error));
    }

    /// <returns>Notes on what was taken as a cluster.</returns>
    private string[] AddStructure(
        string name, double smoothing, OrderedDictionary<string, Quantity> quantities, PatternTables tables)
    {
        bool isClumped = phase == Phase.Patchy || (phase is null
            && (census.Points is null
                || census.Individuals / box.Volume * Math.Pow(wavelength.Estimate!.Value, 2) >= FewestInClump));
        if (!isClumped && census.Points is null)
            return [];

        var map = isClumped ? ClusterMap.Of(census, smoothing) : ClusterMap.OfCentres(census.Points!, box);
        var statistics =
            new ClusterStatistics([.. ClusterSums.Of(map, PartsPerAxis).Select(part => new[] { part })], map.RingWidth);
        foreach (var (quantity, value) in statistics.Quantities(box.Volume, (_, _) => 0))
        {
            if (isClumped || ClusterStatistics.Fractions.Contains(quantity))
                quantities[quantity] = value;
        }
        if (quantities.ContainsKey("cluster_size"))
            tables.AddSizes(name, statistics);
        if (quantities.ContainsKey("psi6"))
            tables.AddOrder(name, statistics);
        tables.AddClusters(name, PatternTables.ClusterRows(map));
        return isClumped
            ? [Clusters.Rule(smoothing)]
            : ["The points form no clumps, so the hexagonal order is that of the points themselves."];
    }
}
