using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Drawing;
using Mesoscope.Reports.Figures.Sweeps;
using Mesoscope.Studies.Results;
using OxyPlot;

namespace Mesoscope.Reports.Figures;

/// <summary>
/// The measured functions: of time, wavenumber, distance and size. A single point has a panel for each species and a curve for
/// each level. A small sweep has a panel for each level and a curve for each point.
/// </summary>
internal static class CurveFigures
{
    private const int MostSpecies = 9, MostPoints = 8;

    private static readonly Axis Wavenumber = new("wavenumber *k*") { Minimum = 0 }, Distance = new("distance *r*") { Minimum = 0 };

    private static readonly Function Spectrum = new("spectrum", "k", "S", Wavenumber, new("structure factor *S*(*k*)"))
    {
        Caption = "The structure factor, with shot noise removed. Bands are one standard error.",
    };

    private static readonly Function TimeSeries = new("series", "time", "mean", new("time *t*"), new("density"))
    {
        Caption = "The mean density over time. Bands are one standard error across replicas.",
        Columns = ["level", "species", "time", "mean", "sd", "replicas"],
        Error = row => row["sd"].Number / Math.Sqrt(row["replicas"].Number),
    };

    private static readonly Function[] Functions =
    [
        Spectrum,
        TimeSeries,
        new("pair-correlation", "r", "g", Distance, new("pair correlation *g*(*r*)"))
        {
            Caption = "The pair correlation, which is 1 without structure. Bands are one standard error.",
            Baseline = 1,
        },
        new("cluster-sizes", "size", "probability", Axis.Log("cluster size (individuals)"), Axis.Log("share of clusters"))
        {
            Caption = "The share of clusters in bins of size that double, each drawn at its lower edge. Bars are one standard error.",
            Columns = ["level", "size", "probability", "error"],
            IsBinned = true,
        },
        new("hexagonal-correlation", "r", "g6", Distance, new("hexagonal correlation *g*_{6}(*r*)"))
        {
            Caption = "How far the orientation of the hexagonal order reaches. Bands are one standard error.",
            Columns = ["level", "r", "g6", "error"],
            Baseline = 0,
        },
    ];

    public static IEnumerable<Figure> Of(StoredResult result)
    {
        if (result.Summary.Points.Count > MostPoints)
            yield break;
        foreach (var function in Functions)
        {
            var rows = result.Rows(function.Table, function.Columns);
            if (rows.Count > 0)
                yield return result.Summary.IsSweep ? AcrossPoints(result.Summary, function, rows) : AcrossLevels(result, function, rows);
        }
        if (!result.Summary.IsSweep)
            yield return Dispersion(result);
    }

    private static Figure AcrossLevels(StoredResult result, Function function, IReadOnlyList<Table.Row> rows)
    {
        var point = result.Summary.Points[0];
        string[] species = function.IsBySpecies ? [.. point.Species.Union(rows.Select(row => row["species"].ToString()))] : [""];
        var panels = species.Take(MostSpecies).Select((name, index) =>
        {
            var ofSpecies = function.OfSpecies(rows, name).ToList();
            var panel = function.Plot(point.Levels.Select((level, place) => function.Trace(
                Vocabulary.Title(level), Palette.OfLevel(level.Name, place),
                Palette.ShapeOfLevel(level.Name, place), ofSpecies.With("level", level.Name))));
            panel = function == Spectrum ? WithTheory(panel, result, name, isOrderParameter: index == 0) : panel;
            return panel with { Title = species.Length > 1 ? Vocabulary.Symbol(name) : "" };
        });
        string caption = function.Caption
            + (function == Spectrum ? " Where they exist, dotted lines mark 2π over the measured wavelength, and dashed curves are the linear-noise theory." : "")
            + (species.Length > MostSpecies ? $" Only the first {MostSpecies} species are drawn." : "");
        return new(function.Table, caption, [.. panels.Where(panel => panel.HasData)]);
    }

    private static Figure AcrossPoints(Summary summary, Function function, IReadOnlyList<Table.Row> rows)
    {
        var ofSpecies = function.OfSpecies(rows, summary.Points[0].Species is [var first, ..] ? first : "").ToList();
        var panels = summary.LevelNames().Select(level => function.Plot(summary.Points.Select((point, place) => function.Trace(
            SweepKey.Describe(point), Palette.Ordered(place / Math.Max(1.0, summary.Points.Count - 1)), Palette.NthShape(place),
            ofSpecies.With("level", level).At(point)))) with
        { Title = Markup.Escape(level) });
        return new(function.Table, function.Caption, [.. panels.Where(panel => panel.HasData)]);
    }

    private static Panel WithTheory(Panel panel, StoredResult result, string species, bool isOrderParameter)
    {
        var predictions = result.Rows("theory-spectrum", "level", "species", "k", "S").With("species", species).ToList();
        var marks = panel.Marks.ToList();
        foreach (var (place, level) in result.Summary.Points[0].Levels.Index())
        {
            var (name, colour) = (Markup.Escape(level.Name), Palette.OfLevel(level.Name, place));
            var dark = OxyColor.Interpolate(colour, Palette.Black, 0.45);
            marks.Add(new Curve($"theory, {name}", dark, predictions.With("level", level.Name).Data("k", "S")) { Line = LineStyle.Dash, Thickness = 0.7 });
            var quantities = isOrderParameter ? level.Quantities : level.Species.GetValueOrDefault(species);
            if (quantities?.GetValueOrDefault("wavelength")?.Estimate is { Value: > 0 } wavelength)
                marks.Insert(0, Guide.AtX($"peak, {name}", colour, 2 * Math.PI / wavelength.Value) with { Line = LineStyle.Dot, IsInLegend = false });
        }
        return panel with { Marks = marks };
    }

    private static Figure Dispersion(StoredResult result)
    {
        var rates = new Curve("", Palette.Black, result.Rows("dispersion", "k", "growth_rate").Data("k", "growth_rate"));
        return new(
            "dispersion",
            "The growth rate of a small wave on the uniform state, by linear theory. Where it is positive, a pattern forms without noise.",
            [new Panel(Wavenumber, new("growth rate"), [Guide.AtY("", Palette.Grey, 0), rates])]);
    }

    /// <summary>Where a measured function is stored, and how it is drawn.</summary>
    private sealed record Function(string Table, string XColumn, string YColumn, Axis X, Axis Y)
    {
        public required string Caption { get; init; }

        public string[] Columns { get; init; } = ["level", "species", XColumn, YColumn, "error"];

        public Func<Table.Row, double> Error { get; init; } = row => row["error"].Number;

        /// <summary>Its value where there is no structure.</summary>
        public double? Baseline { get; init; }

        public bool IsBinned { get; init; }

        public bool IsBySpecies => Columns[1] == "species";

        public IEnumerable<Table.Row> OfSpecies(IEnumerable<Table.Row> rows, string name) => IsBySpecies ? rows.With("species", name) : rows;

        public Series Trace(string label, OxyColor colour, Shape shape, IEnumerable<Table.Row> rows)
        {
            Datum[] data = [.. rows.Select(row => new Datum(row[XColumn].Number, row[YColumn].Number, Error(row)))];
            return IsBinned || data.Length == 1
                ? new Points(label, colour, data) { Shape = shape, Line = LineStyle.Solid }
                : new Curve(label, colour, data);
        }

        public Panel Plot(IEnumerable<Series> traces) =>
            new(X, Y, Baseline is { } value ? [Guide.AtY("", Palette.Grey, value), .. traces] : [.. traces]);
    }
}
