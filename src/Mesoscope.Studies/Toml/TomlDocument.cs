using System.Text;

namespace Mesoscope.Studies.Toml;

/// <summary>A TOML file as values under dotted keys, such as <c>space.length</c>, in the order of the file.</summary>
internal sealed class TomlDocument(string file, OrderedDictionary<string, TomlValue> entries)
{
    public string File => file;

    public IReadOnlyDictionary<string, TomlValue> Entries => entries;

    /// <summary>The keys outside any table, and the tables. Any but those named is refused.</summary>
    public Section Root(params string[] keys) => new Section(this, "", new(file, 1)).Allow(keys);

    /// <summary>A copy with one key set, in place of any value or table that stood in its way.</summary>
    public TomlDocument With(string key, TomlValue value) => new(file, new(entries.Where(entry =>
        !IsBelow(entry.Key, key) && !(IsBelow(key, entry.Key) && !entry.Value.IsTable)))
    { [key] = value });

    /// <summary>A copy without a key and all below it.</summary>
    public TomlDocument Without(string key) =>
        new(file, new(entries.Where(entry => entry.Key != key && !IsBelow(entry.Key, key))));

    /// <summary>A copy with a value for a key that has none.</summary>
    public TomlDocument WithDefault(string key, object content) =>
        entries.ContainsKey(key) ? this : With(key, new(content, new(file)));

    public static bool IsBelow(string key, string table) =>
        key.Length > table.Length && key[table.Length] == '.' && key.StartsWith(table, StringComparison.Ordinal);

    /// <summary>The text of a file that reads back as this document.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        var tables =
            entries.Where(entry => !entry.Value.IsTable).GroupBy(entry => entry.Key[..Math.Max(entry.Key.IndexOf('.'), 0)]);
        foreach (var table in tables.OrderBy(table => table.Key.Length > 0))
        {
            if (table.Key.Length > 0)
                text.Append("\n[").Append(table.Key).Append("]\n");
            foreach (var (key, value) in table)
                text.Append(Dotted(key[(key.IndexOf('.') + 1)..])).Append(" = ").Append(value).Append('\n');
        }
        return text.ToString();
    }

    private static string Dotted(string key) => string.Join('.', key.Split('.').Select(part =>
        part.Length > 0 && part.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
            ? part
            : TomlValue.Quote(part)));
}
