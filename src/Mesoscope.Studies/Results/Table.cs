using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Results;

/// <summary>A tidy table, stored as <c>NAME.csv</c>.</summary>
internal sealed class Table(string name, params IReadOnlyList<string> columns)
{
    private readonly List<Row> rows = [];

    public string Name => name;

    public IReadOnlyList<string> Columns => columns;

    public IReadOnlyList<Row> Rows => rows;

    public void Add(params Cell[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, columns.Count);
        rows.Add(new Row(this, cells));
    }

    /// <summary>The table with a leading column for each setting.</summary>
    public Table LedBy(IReadOnlyList<Setting> settings)
    {
        Cell[] lead = [.. settings.Select(setting => setting.Number is { } number ? number : (Cell)setting.Text)];
        var led = new Table(name, [.. settings.Select(setting => setting.Key), .. columns]);
        foreach (var row in rows)
            led.Add([.. lead, .. row.Cells]);
        return led;
    }

    internal readonly record struct Row(Table Table, Cell[] Cells)
    {
        public Cell this[string column] => Cells[Table.IndexOf(column)];
    }

    private int IndexOf(string column)
    {
        for (int index = 0; index < columns.Count; index++)
        {
            if (columns[index] == column)
                return index;
        }
        throw new KeyNotFoundException($"The table {name} has no column {column}.");
    }
}

/// <summary>A number or a text. A missing number is NaN here, and an empty field in the file.</summary>
internal readonly record struct Cell(double Number, string? Text)
{
    public static implicit operator Cell(double number) => new(number, null);

    public static implicit operator Cell(string text) => new(double.NaN, text);

    public override string ToString() =>
        Text ?? (double.IsFinite(Number) ? Number.ToString("R", System.Globalization.CultureInfo.InvariantCulture) : "");
}
