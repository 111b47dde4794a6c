using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Drawing;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Figures;

/// <summary>The last state of each level, side by side.</summary>
internal static class SnapshotFigures
{
    private const int MostSpecies = 4, MostCells = 512, MostCellsOfProfile = 2048;

    public static IEnumerable<Figure> Of(StoredResult result)
    {
        var point = result.Summary.Points[0];
        var rows = point.Species.Take(MostSpecies)
            .Select(species => new Row(species, [.. point.Levels.Select(level => Read(result, 0, level.Name, species))]))
            .Where(row => row.Planes.Any(plane => plane is not null)).ToList();
        if (rows.Count > 0)
            yield return rows[0].Planes.Any(plane => plane is { IsLine: true }) ? Profiles(point, rows) : Pictures(point, rows);
    }

    public static Plane? Read(StoredResult result, int point, string level, string species) =>
        Plane.Of(result.FindArray(point, $"{level}-{species}"), result.Summary.Points[point].Space);

    public static string Title(LevelResult level) =>
        Markup.Escape(level.Name) + (level.Outcome == Outcome.Completed ? "" : $" ({Vocabulary.Of(level.Outcome)})");

    /// <summary>Stands where a level left no snapshot.</summary>
    public static Panel Blank(Outcome outcome) =>
        new(new("") { HasTicks = false }, new("") { HasTicks = false }, [new Remark(outcome == Outcome.Completed ? "no snapshot" : Vocabulary.Of(outcome))])
        {
            Aspect = 1,
        };

    private static Figure Profiles(PointResult point, List<Row> rows)
    {
        var panels = rows.Select(row => new Panel(
            new("*x*"), new(DensityOf(row.Species)),
            [
                .. point.Levels.Select((level, place) => new Curve(
                    Title(level), Palette.OfLevel(level.Name, place), row.Planes[place]?.Coarsened(MostCellsOfProfile).Profile ?? [])
                { Thickness = 0.7 }),
            ]));
        return new("snapshots", Caption(point, rows, MostCellsOfProfile), [.. panels]);
    }

    private static Figure Pictures(PointResult point, List<Row> rows)
    {
        var (panels, data) = (new List<Panel>(), new List<(string, Plane)>());
        foreach (var (species, whole) in rows)
        {
            var planes = Array.ConvertAll(whole, plane => plane?.Coarsened(MostCells));
            var scale = Plane.Scale(DensityOf(species), [.. planes.OfType<Plane>()], ColourMap.Magma);
            foreach (var (place, level) in point.Levels.Index())
            {
                var panel = planes[place]?.Show(scale) ?? Blank(level.Outcome);
                panels.Add(panel with
                {
                    Title = Title(level),
                    Y = place == 0 ? panel.Y : panel.Y with { Label = "", HasTicks = false },
                    ColourBar = place == planes.Length - 1 ? scale : null,
                });
                if (planes[place] is { } plane)
                    data.Add(($"{level.Name}-{species}", plane));
            }
        }
        string caption = Caption(point, rows, MostCells) + " The levels share one colour scale, which the highest 0.2% of cells exceed.";
        return new("snapshots", caption, panels)
        {
            Columns = point.Levels.Count > 1 ? point.Levels.Count : Math.Min(rows.Count, 2),
            Data = Plane.Tabulate("snapshots", data),
        };
    }

    private static string DensityOf(string species) => $"density of {Vocabulary.Symbol(species)}";

    private static string Caption(PointResult point, List<Row> rows, int mostCells) =>
        "The density in the last snapshot"
        + (point.Space?.Dimensions == 3 ? ", in the middle slice of the box." : ".")
        + (rows[0].Planes.Any(plane => plane?.Columns > mostCells) ? $" Cells are averaged in blocks, to at most {mostCells} a side." : "")
        + (point.Species.Count > MostSpecies ? $" Only the first {MostSpecies} species are drawn." : "");

    /// <summary>One species at each level.</summary>
    private sealed record Row(string Species, Plane?[] Planes);
}
