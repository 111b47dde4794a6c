using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Figures;

/// <summary>The snapshot with the centres of its clusters, marked by their number of Delaunay neighbours.</summary>
internal static class DefectFigure
{
    private const int MostCells = 384, MostClusters = 5000;

    public static IEnumerable<Figure> Of(StoredResult result)
    {
        if (result.Summary.Points[0] is not { Species: [var species, ..], Levels: var levels })
            yield break;
        var (clusters, smoothing, panels) = (result.Rows<ClusterRow>(), Smoothing.For(result, 0, species), new List<Panel>());
        var shape = new Proportions(1);
        foreach (var level in levels)
        {
            var rows = clusters.Where(row => row.Level == level.Name).ToList();
            if (rows.Count is 0 or > MostClusters || SnapshotFigures.Read(result, 0, level.Name, species) is not { } plane)
                continue;
            shape = plane.Proportions;
            double size = Math.Clamp(55 / Math.Sqrt(rows.Count), 0.7, 2.4) * (levels.Count == 3 ? 0.7 : 1);
            panels.Add(Show(plane.Fitted(MostCells, smoothing), rows, size) with { Title = Vocabulary.Title(level) });
        }
        const string caption = "The centres of clusters over the density, in grey. In a perfect hexagonal pattern each has six "
            + "Delaunay neighbours; a pair with five and seven is a dislocation.";
        List<Panel> grouped = panels.Count == 4 && !shape.IsFlat ? panels : [.. shape.Group(panels)];
        yield return shape.Arrange(new("defects", caption + Proportions.Caption([shape]), grouped));
    }

    public static Points[] Defects(IReadOnlyList<ClusterRow> clusters, double size)
    {
        Datum[] few = Centres(clusters, count => count is > 0 and < 6), many = Centres(clusters, count => count > 6);
        return
        [
            new("five or fewer neighbours", Palette.Blue, few) { Shape = Shape.DownTriangle, Size = size },
            new("seven or more", Palette.Vermilion, many) { Shape = Shape.Square, Size = 0.85 * size },
        ];
    }

    private static Panel Show(Plane plane, List<ClusterRow> clusters, double size)
    {
        Datum[] regular = Centres(clusters, count => count == 6), unknown = Centres(clusters, count => !(count > 0));
        return plane.Show(
            Plane.Scale("", [plane], ColourMap.Faint) with { Shades = 32 },
            [
                new Points("six neighbours", Palette.Black, regular) { Size = 0.35 * size },
                .. Defects(clusters, size),
                new Points("not counted", Palette.Grey, unknown) { Size = 0.6 * size, IsOpen = true },
            ]);
    }

    private static Datum[] Centres(IReadOnlyList<ClusterRow> clusters, Func<double, bool> hasNeighbours) =>
        [.. clusters.Where(row => hasNeighbours(row.Neighbours)).Select(row => new Datum(row.X, row.Y))];
}
