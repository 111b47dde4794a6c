using Mesoscope.Measurement;
using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Figures;
using Mesoscope.Studies.Results;
using static Mesoscope.Reports.Html.Fragment;

namespace Mesoscope.Reports.Html;

/// <summary>The measured values with their errors, or the reasons why there are none.</summary>
internal static class QuantityTables
{
    private const int MostPoints = 100;

    public static Fragment OfPoint(PointResult point)
    {
        var others = point.Species.Skip(1)
            .Select(species => (Name: species, Table: Table(point, level => level.Species.GetValueOrDefault(species) ?? [], [])))
            .Where(species => !species.Table.IsEmpty)
            .Select(species => Of($"<h3>Species {species.Name}</h3>{species.Table}")).ToList();
        var heading = others.Count > 0 ? Of($"<h3>Species {point.Species[0]}</h3>") : Empty;
        return Of($"{heading}{Table(point, level => level.Quantities, point.Theory)}{others}");
    }

    public static Fragment OfSweep(Summary summary)
    {
        var points = summary.Points.Spread(MostPoints);
        string[] quantities = Names(points.SelectMany(point => point.Levels).SelectMany(level => level.Quantities.Keys));
        Fragment Row(PointResult point, LevelResult level, int place)
        {
            var settings = point.Settings.Select(setting => Of($"""<th rowspan="{point.Levels.Count}">{setting.Text}</th>"""));
            var cells = quantities.Select(name => BriefCell(point, level, name));
            return Of($"<tr>{(place == 0 ? settings : [])}<th>{level.Name}</th><td>{Answers.ShortState(level)}</td>{cells}</tr>\n");
        }
        var table = Frame(
            [.. points[0].Settings.Select(setting => Of($"{setting.Key}")), Of($"level"), Of($"state"), .. quantities.Select(Answers.Name)],
            points.SelectMany(point => point.Levels.Select((level, place) => Row(point, level, place))));
        var shown = points.Length < summary.Points.Count ? Of($"{points.Length} evenly spread points of {summary.Points.Count:N0} are listed. ") : Empty;
        return Of($"""
            {table}<p class="aside">{shown}All values, and the reasons for the missing ones, are in quantities.csv, and all verdicts in
            verdicts.csv.</p>
            """);
    }

    private static Fragment Table(
        PointResult point, Func<LevelResult, OrderedDictionary<string, Quantity>> quantitiesOf, OrderedDictionary<string, double> theory)
    {
        string[] names = Names(point.Levels.SelectMany(level => quantitiesOf(level).Keys).Concat(theory.Keys));
        Fragment Predicted(string name) =>
            theory.Count == 0 ? Empty : Of($"<td>{(theory.TryGetValue(name, out double value) ? OfMarkup(Ruler.Number(value)) : Empty)}</td>");
        var rows = names.Select(name =>
            Of($"<tr><th>{Answers.Name(name)}</th>{point.Levels.Select(level => Cell(quantitiesOf(level).GetValueOrDefault(name)))}{Predicted(name)}</tr>\n"));
        string[] headings = ["", .. point.Levels.Select(level => level.Name), .. theory.Count == 0 ? [] : new[] { "linear theory" }];
        return names.Length == 0 ? Empty : Frame(headings.Select(heading => Of($"{heading}")), rows);
    }

    private static string[] Names(IEnumerable<string> quantities) => [.. quantities.Distinct().OrderBy(Vocabulary.Rank)];

    private static Fragment Cell(Quantity? quantity) =>
        Of($"<td>{quantity?.Estimate?.ToString()}{(quantity?.Reason is { } reason ? Of($"<small>{reason}</small>") : Empty)}</td>");

    /// <summary>With its verdict, and with the reason or the advice as a tip.</summary>
    private static Fragment BriefCell(PointResult point, LevelResult level, string name)
    {
        var quantity = level.Quantities.GetValueOrDefault(name);
        var comparison = point.Comparisons.FirstOrDefault(each => each.Quantity == name && each.Other == level.Name);
        var tip = (quantity?.Reason ?? comparison?.Advice) is { } text ? Of($" title=\"{text}\"") : Empty;
        return Of($"<td{tip}>{quantity?.Estimate?.ToString() ?? "–"} {(comparison is null ? Empty : Answers.Badge(comparison.Verdict))}</td>");
    }

    private static Fragment Frame(IEnumerable<Fragment> headings, IEnumerable<Fragment> rows) => Of($"""
        <div class="table" tabindex="0"><table>
        <thead><tr>{headings.Select(heading => Of($"<th>{heading}</th>"))}</tr></thead>
        <tbody>{rows}</tbody>
        </table></div>
        """);
}
