using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Figures;

/// <summary>The snapshot with the centres of its clusters, marked by their number of Delaunay neighbours.</summary>
internal static class DefectFigure
{
    private const int MostCells = 384, MostClusters = 5000;

    public static IEnumerable<Figure> Of(StoredResult result)
    {
        var point = result.Summary.Points[0];
        var clusters = Read(result);
        var panels = new List<Panel>();
        foreach (var level in point.Levels)
        {
            var rows = clusters.With("level", level.Name).ToList();
            if (rows.Count is 0 or > MostClusters || point.Species.Count == 0)
                continue;
            if (SnapshotFigures.Read(result, 0, level.Name, point.Species[0]) is not { IsLine: false } whole)
                continue;
            var plane = whole.Fitted(MostCells, Smoothing.For(result, 0, point.Species[0]));
            double size = Math.Clamp(55 / Math.Sqrt(rows.Count), 0.7, 2.4) * Math.Min(1, 2.0 / point.Levels.Count);
            var centres = new Points("six neighbours", Palette.Black, Centres(rows, count => count == 6)) { Size = 0.35 * size };
            var unknown = new Points("not triangulated", Palette.Grey, Centres(rows, count => !(count > 0))) { Size = 0.6 * size, IsOpen = true };
            var scale = Plane.Scale("", [plane], ColourMap.Faint) with { Shades = 32 };
            panels.Add(plane.Show(scale, [centres, .. Defects(rows, size), unknown]) with { Title = Vocabulary.Title(level) });
        }
        yield return new(
            "defects",
            "The centres of clusters over the density, in grey. In a perfect hexagonal pattern each has six Delaunay neighbours; "
            + "a pair with five and seven is a dislocation.",
            panels.Count == 4 ? panels : [.. Panel.SharingY(panels)]);
    }

    public static IReadOnlyList<Table.Row> Read(StoredResult result) => result.Rows("clusters", "level", "x", "y", "neighbours");

    public static Points[] Defects(IReadOnlyList<Table.Row> clusters, double size) =>
    [
        new("five or fewer", Palette.Blue, Centres(clusters, count => count is > 0 and < 6)) { Shape = Shape.DownTriangle, Size = size },
        new("seven or more", Palette.Vermilion, Centres(clusters, count => count > 6)) { Shape = Shape.Square, Size = 0.85 * size },
    ];

    private static Datum[] Centres(IReadOnlyList<Table.Row> clusters, Func<double, bool> hasNeighbours) =>
        clusters.Where(row => hasNeighbours(row["neighbours"].Number)).Data("x", "y");
}
