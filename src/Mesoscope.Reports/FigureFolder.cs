using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Jobs;

namespace Mesoscope.Reports;

/// <summary>The folder of figures. A list of those that we drew tells stale ones from a user's own files.</summary>
internal static class FigureFolder
{
    private const string ListName = ".drawn";

    public static void Replace(string folder, IReadOnlyList<DrawnFigure> figures) => Disk.Writing(folder, () =>
    {
        Directory.CreateDirectory(folder);
        string list = Path.Combine(folder, ListName);
        string[] names = [.. figures.Select(figure => figure.Figure.Name)];
        var stale = (File.Exists(list) ? File.ReadAllLines(list) : []).Except(names)
            .Where(name => name != "" && name == Figure.Slug(name));
        foreach (string file in stale.SelectMany(name => DrawnFigure.Formats.Select(format => $"{name}.{format}")))
            File.Delete(Path.Combine(folder, file));

        File.WriteAllText(list, string.Concat(names.Select(name => name + "\n")));
        foreach (var figure in figures)
        {
            foreach (var (format, content) in DrawnFigure.Formats.Zip([figure.Svg, figure.Png, figure.Pdf, figure.Csv]))
                File.WriteAllBytes(Path.Combine(folder, $"{figure.Figure.Name}.{format}"), content);
        }
    });
}
