using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Drawing;
using Mesoscope.Studies.Results;
using OxyPlot;

namespace Mesoscope.Reports.Figures.Critical;

/// <summary>One level of a stored critical study, with its rows of the tables.</summary>
/// <param name="Place">In the list of levels.</param>
internal sealed record CriticalLevel(StoredResult Stored, LevelResult Result, int Place)
{
    public string Label => Markup.Escape(Result.Name);

    public OxyColor Colour => Palette.OfLevel(Result.Name, Place);

    public Shape Shape => Palette.ShapeOfLevel(Result.Name, Place);

    /// <summary>The column of the control's values, which leads the series.</summary>
    public string Control => Stored.FindTable("series")?.Columns[0] ?? "control";

    public Estimate? this[string quantity] => Result.Quantities.GetValueOrDefault(quantity)?.Estimate;

    /// <summary>The level's rows for one observable, in a table that has the given columns.</summary>
    public Table.Row[] Rows(string table, string observable, params string[] columns) =>
        [.. Stored.Rows(table, columns).With("level", Result.Name).With("observable", observable)];

    public Table.Row[] Slopes(string observable) =>
        Rows("slopes", observable, "level", "observable", "time", "slope", "error", "fitted");

    /// <summary>The first time in an observable's fit, or 0 without a fit.</summary>
    public double WindowStart(string observable) =>
        Slopes(observable).Where(row => row["fitted"].Number > 0).Select(row => row["time"].Number).FirstOrDefault();

    /// <summary>The order parameter's positive densities at each control value, by rising value.</summary>
    public (double Control, Datum[] Data)[] Decays()
    {
        string control = Control;
        var rows = Stored.Rows("series", control, "level", "species", "time", "mean", "sd", "replicas").With("level", Result.Name)
            .ToList();
        return [.. rows.With("species", rows.Count > 0 ? rows[0]["species"].ToString() : "")
            .Where(row => row["time"].Number > 0 && row["mean"].Number > 0 && double.IsFinite(row[control].Number))
            .GroupBy(row => row[control].Number, row =>
                new Datum(row["time"].Number, row["mean"].Number, row["sd"].Number / Math.Sqrt(row["replicas"].Number)))
            .Select(curve => (curve.Key, curve.ToArray())).OrderBy(curve => curve.Key)];
    }
}
