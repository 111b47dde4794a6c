using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Figures.Sweeps;

/// <summary>A panel's worth of equal cells, each of which holds something about one point of a sweep.</summary>
/// <param name="Cells">Row by row from the bottom; null where the sweep has no point.</param>
internal sealed record CellMap(Axis X, Axis Y, int Columns, PointResult?[] Cells)
{
    /// <summary>More symbols than this along a side could not be told apart.</summary>
    private const int MostSymbols = 20;

    public int Rows => Cells.Length / Columns;

    /// <summary>In points.</summary>
    public double SymbolSize => Math.Clamp(36.0 / Math.Min(MostSymbols, Math.Max(Columns, Rows)), 1.5, 3);

    /// <summary>The cells that get a symbol: all, or an even choice from a large map.</summary>
    public IEnumerable<(Datum Place, PointResult Point)> Marked =>
        from y in Choice(Rows)
        from x in Choice(Columns)
        where Cells[y * Columns + x] is not null
        select (new Datum(x, y), Cells[y * Columns + x]);

    /// <summary>A sweep over one key gives the same points in each of some named rows.</summary>
    public static CellMap Of(SweepGrid grid, IReadOnlyList<string> rowsOfOneKey)
    {
        int[] columns = grid.X.Sample(SweepGrid.MostValues);
        int[] rows = grid.Y?.Sample(SweepGrid.MostValues) ?? new int[rowsOfOneKey.Count];
        var side = grid.Y?.Cells(rows) ?? new("") { Categories = rowsOfOneKey };
        return new(grid.X.Cells(columns), side, columns.Length, [.. rows.SelectMany(y => columns.Select(x => grid.At(x, y)))]);
    }

    /// <param name="value">Of a point in a row.</param>
    public double[] Values(Func<PointResult, int, double> value) =>
        [.. Cells.Select((point, index) => point is null ? double.NaN : value(point, index / Columns))];

    private static IEnumerable<int> Choice(int count)
    {
        int stride = (count + MostSymbols - 1) / MostSymbols;
        return Enumerable.Range(0, count).Where(place => place % stride == stride / 2);
    }
}
