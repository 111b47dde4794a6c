using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Reports.Figures;

/// <summary>Picks from a result what a figure needs.</summary>
internal static class ResultReading
{
    /// <summary>The rows of a table, if it has these columns after those of the swept keys, and no others before them.</summary>
    public static IReadOnlyList<Table.Row> Rows(this StoredResult result, string name, params string[] columns)
    {
        var keys = result.Summary.Points[0].Settings.Select(setting => setting.Key).ToList();
        return result.FindTable(name) is { } table
            && table.Columns.Except(keys).FirstOrDefault() == columns[0] && table.Has([.. columns, .. keys])
            ? table.Rows
            : [];
    }

    public static bool Has(this Table table, params string[] columns) => columns.All(table.Columns.Contains);

    public static IEnumerable<Table.Row> At(this IEnumerable<Table.Row> rows, PointResult point) =>
        point.Settings.Aggregate(rows, (kept, setting) => kept.With(setting.Key, setting.ToCell().ToString()));

    public static IEnumerable<Table.Row> With(this IEnumerable<Table.Row> rows, string column, string value) =>
        rows.Where(row => row[column].ToString() == value);

    public static Datum[] Data(this IEnumerable<Table.Row> rows, string x, string y, string? error = null) =>
        [.. rows.Select(row => new Datum(row[x].Number, row[y].Number, error is null ? double.NaN : row[error].Number))];

    public static Cell ToCell(this Setting setting) => setting.Number is { } number ? number : setting.Text;

    public static LevelResult? Level(this PointResult point, string name) =>
        point.Levels.FirstOrDefault(level => level.Name == name);

    public static string[] LevelNames(this IEnumerable<PointResult> points) =>
        [.. points.SelectMany(point => point.Levels).Select(level => level.Name).Distinct()];

    /// <summary>At most some of the items, evenly spread, with the first and the last.</summary>
    public static T[] Spread<T>(this IReadOnlyList<T> items, int most)
    {
        double stride = Math.Max(1, (items.Count - 1.0) / Math.Max(1, most - 1));
        return [.. Enumerable.Range(0, Math.Min(most, items.Count)).Select(step => items[(int)Math.Round(step * stride)])];
    }
}
