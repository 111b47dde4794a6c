using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Figures;

/// <summary>The last state of each level, side by side.</summary>
internal static class SnapshotFigures
{
    private const int MostSpecies = 4, MostCells = 512, MostCellsOfProfile = 2048, Shades = 96;

    /// <summary>
    /// About this many individuals are drawn as dots, in a strip of the box that has this height over its width.
    /// </summary>
    private const double Dots = 600, StripAspect = 0.4;

    public static IEnumerable<Figure> Of(StoredResult result)
    {
        var point = result.Summary.Points[0];
        Row RowOf(string species) => new(
            species, [.. point.Levels.Select(level => Read(result, 0, level.Name, species))], Smoothing.For(result, 0, species));
        var rows = point.Species.Take(MostSpecies).Select(RowOf)
            .Where(row => row.Planes.Any(plane => plane is not null)).ToList();
        if (rows.Count > 0)
            yield return rows[0].Planes.Any(plane => plane is { IsLine: true }) ? Profiles(result, rows) : Pictures(result, rows);
    }

    public static Plane? Read(StoredResult result, int point, string level, string species) =>
        Plane.Of(result.FindArray(point, $"{level}-{species}"), result.Summary.Points[point].Space);

    /// <summary>Stands where a level left no snapshot.</summary>
    public static Panel Blank(Outcome outcome)
    {
        var remark = new Remark(outcome == Outcome.Completed ? "no snapshot" : Vocabulary.Of(outcome));
        return new(Axis.Bare, Axis.Bare, [remark]) { Aspect = 1 };
    }

    private static Figure Profiles(StoredResult result, List<Row> rows)
    {
        var point = result.Summary.Points[0];
        Curve Profile(Row row, LevelResult level, int place) =>
            new(Vocabulary.Title(level), Palette.OfLevel(level.Name, place), row.Shown(place, MostCellsOfProfile)?.Profile ?? [])
            {
                Thickness = 0.7,
            };
        var panels = rows.Select(row => new Panel(
            new("*x*") { Minimum = 0 }, new(row.Label), [.. point.Levels.Select((level, place) => Profile(row, level, place))]));
        return new("snapshots", Caption(result.Summary, rows, MostCellsOfProfile), [.. panels]);
    }

    private static Figure Pictures(StoredResult result, List<Row> rows)
    {
        var point = result.Summary.Points[0];
        var (panels, hasStrip) = (new List<Panel>(), false);
        foreach (var row in rows)
        {
            Plane?[] planes = [.. point.Levels.Select((_, place) => row.Shown(place, MostCells))];
            var scale = Plane.Scale(row.Label, [.. planes.OfType<Plane>()], ColourMap.Magma) with { Shades = Shades };
            var strip = rows.Count == 1 ? Strip(result, row, scale) : [];
            Mark[] outline = strip.Find(panel => panel.HasData) is { X.Maximum: { } x, Y.Maximum: { } y }
                ? [new Curve("", Palette.White, [new(0, y), new(x, y), new(x, 0)]) { Thickness = 0.7 }]
                : [];
            var whole = point.Levels.Select((level, place) => (planes[place]?.Show(scale, outline) ?? Blank(level.Outcome)) with
            {
                Title = Vocabulary.Title(level),
                ColourBar = place == planes.Length - 1 ? scale : null,
            });
            panels.AddRange([.. Panel.SharingY([.. whole]), .. Panel.SharingY(strip)]);
            hasStrip |= strip.Count > 0;
        }
        var stored = from row in rows
                     from level in point.Levels.Index()
                     where row.Planes[level.Index] is not null
                     select ($"{level.Item.Name}-{row.Species}", row.Planes[level.Index]!.Coarsened(MostCells));
        string caption = Caption(result.Summary, rows, MostCells)
            + " A row shares one colour scale, which ends short of the most extreme 0.2% of values."
            + (hasStrip ? " The lower row enlarges the outlined corner, with a dot for each individual." : "");
        return new("snapshots", caption, panels)
        {
            Columns = point.Levels.Count > 1 ? point.Levels.Count : Math.Min(rows.Count, 2),
            Data = Plane.Tabulate("snapshots", [.. stored]),
        };
    }

    /// <summary>
    /// A corner of each level, so small that single individuals are seen. Empty unless they have places in a plane.
    /// </summary>
    private static List<Panel> Strip(StoredResult result, Row row, ColourScale scale)
    {
        var levels = result.Summary.Points[0].Levels;
        double[] PositionsOf(LevelResult level) =>
            Smoothing.Positions(result, 0, level.Name, row.Species) is { Shape: [_, 2] } found ? found.Values : [];
        double[][] positions = [.. levels.Select(PositionsOf)];
        int count = positions.Max(coordinates => coordinates.Length / 2);
        if (count == 0 || row.Smoothing is not { } smoothing)
            return [];
        var box = row.Planes.OfType<Plane>().First();
        double width = Math.Min(box.Width, Math.Sqrt(Dots / count * box.Width * box.Height / StripAspect));
        double height = Math.Min(box.Height, StripAspect * width);
        Panel Enlarged(LevelResult level, int place)
        {
            if (row.Planes[place] is not { } plane)
                return Blank(level.Outcome) with { Aspect = height / width };
            if (positions[place].Length == 0)
                return smoothing.Apply(plane, MostCells, width, height).Show(scale) with { Title = "the field, enlarged" };
            var inside = positions[place].Chunk(2).Where(at => at[0] <= width && at[1] <= height)
                .Select(at => new Datum(at[0], at[1]));
            var dots = new Points("", scale.Map.At(0.9), [.. inside]) { Size = 0.55 };
            return new Plane(1, [scale.Minimum], width, height).Show(scale, dots) with { Title = "single individuals, enlarged" };
        }
        return [.. levels.Select(Enlarged)];
    }

    private static string Caption(Summary summary, List<Row> rows, int mostCells) =>
        (summary.Provenance is null ? "The density of the data" : "The density of the first replica at the last time")
        + (summary.Points[0].Space?.Dimensions == 3 ? ", in the middle slice of the box." : ".")
        + rows[0].Smoothing?.Caption
        + (rows[0].Planes.Any(plane => plane?.Columns > mostCells) ? $" Cells are averaged, to at most {mostCells} a side." : "")
        + (summary.Points[0].Species.Count > MostSpecies ? $" Only the first {MostSpecies} species are drawn." : "");

    /// <summary>One species at each level.</summary>
    private sealed record Row(string Species, Plane?[] Planes, Smoothing? Smoothing)
    {
        public string Label => $"density of {Vocabulary.Symbol(Species)}";

        public Plane? Shown(int level, int pixels) => Planes[level]?.Fitted(pixels, Smoothing);
    }
}
