using System.Text.RegularExpressions;
using Mesoscope.Models;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Mesoscope.Studies.Toml;

/// <summary>Reads TOML into dotted keys, and forgives what pasting from a paper brings.</summary>
internal static partial class TomlReader
{
    private const int DeepestNesting = 20;

    /// <param name="file">The name for messages.</param>
    public static TomlDocument Read(string text, string file)
    {
        var syntax = SyntaxParser.Parse(Tidy(text, file), file, validate: false);
        if (syntax.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            throw new Origin(file, error.Span.Start.Line + 1).Error(
                $"This is not valid TOML: {error.Message[..Math.Min(error.Message.Length, 200)].TrimEnd('.')}.",
                "Write key = value, with words and formulas in quotes, lists in [ ], and decimals as in 0.5.");
        }

        var entries = new OrderedDictionary<string, TomlValue>();
        Add("", syntax.KeyValues);
        foreach (var table in syntax.Tables)
        {
            if (table is TableArraySyntax)
                throw At(table).Error("Double brackets have no use in these files.", "Write [name] for a table.");
            Store(Name(table.Name!), new(null, At(table.Name!)));
            Add(Name(table.Name!) + ".", table.Items);
        }
        return new(file, entries);

        Origin At(SyntaxNode node) => new(file, node.Span.Start.Line + 1);

        void Add(string prefix, IEnumerable<KeyValueSyntax> pairs)
        {
            foreach (var pair in pairs)
            {
                string key = prefix + Name(pair.Key!);
                Store(key, pair.Value is InlineTableSyntax
                    ? new(null, At(pair.Key!))
                    : Value(pair.Value!) with { Origin = At(pair.Key!) });
                if (pair.Value is InlineTableSyntax inline)
                    Add(key + ".", inline.Items.Select(item => item.KeyValue!));
            }
        }

        void Store(string key, TomlValue value)
        {
            if (!entries.TryAdd(key, value))
                throw value.Origin.Error($"{key} is already given on line {entries[key].Origin.Line}.", "Keep one of the two.");
        }

        TomlValue Value(ValueSyntax value) => new(
            value switch
            {
                StringValueSyntax word => word.Value ?? "",
                IntegerValueSyntax whole => whole.Value,
                FloatValueSyntax real => real.Value,
                BooleanValueSyntax flag => flag.Value,
                ArraySyntax list => list.Items.Select(item => Value(item.Value!)).ToArray(),
                _ => throw At(value)
                    .Error("A date or a table has no use here.", "Give a number, a word in quotes, or a list of them."),
            },
            At(value));
    }

    /// <summary>A value from a command line, where a shell may have taken the quotes off words.</summary>
    public static TomlValue ReadValue(string text, Origin origin)
    {
        try
        {
            if (Read($"value = {text}", "").Entries is { Count: 1 } entries && entries["value"] is { IsTable: false } value)
                return Moved(value);
        }
        catch (InputException)
        {
            // It is not TOML, so it is a bare word or a list of them.
        }
        return text.Trim() is ['[', .. var inside, ']'] && !inside.Contains('[')
            ? new(inside.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(item => ReadValue(item, origin)).ToArray(),
                origin)
            : new(text.Trim(), origin);

        TomlValue Moved(TomlValue value) =>
            new(value.Content is TomlValue[] items ? items.Select(Moved).ToArray() : value.Content, origin);
    }

    private static string Name(KeySyntax key) =>
        string.Join('.', key.DotKeys.Select(part => part.Key).Prepend(key.Key).Select(part =>
        part is StringValueSyntax quoted ? quoted.Value : ((BareKeySyntax)part!).Key!.Text));

    /// <summary>
    /// Outside strings and comments: straightens quotes, dashes and spaces, quotes Greek keys, and bounds the nesting.
    /// </summary>
    private static string Tidy(string text, string file)
    {
        int depth = 0;
        return Pieces().Replace(text, piece =>
        {
            depth += piece.Value switch { "[" or "{" => 1, "]" or "}" when depth > 0 => -1, _ => 0 };
            if (depth > DeepestNesting)
            {
                throw new Origin(file, text.AsSpan(0, piece.Index).Count('\n') + 1).Error(
                    $"Brackets are nested deeper than {DeepestNesting}.", "Close each one.");
            }
            return piece.Value switch
            {
                "−" or "–" => "-",
                "\u00A0" or "\u2009" or "\u202F" => " ",
                ['“' or '„' or '‘', .. var word, _] => TomlValue.Quote(word),
                var key when piece.Groups["word"].Success && !key.All(char.IsAscii) => $"\"{key}\"",
                var other => other,
            };
        });
    }

    // Strings of each kind, closed or not, so that no search starts over; then comments, words and single signs.
    [GeneratedRegex(
        "\"{3}(?>\\\\.|[^\"\\\\]|\"(?!\"\"))*(\"{3})?|'{3}(?>[^']|'(?!''))*('{3})?|\"(?>\\\\.|[^\"\\\\\n])*\"?|'[^'\n]*'?"
            + "|[“„][^“”„\n]*[”“]|‘[^‘’\n]*’|#[^\n]*|(?<word>[\\p{L}_0-9₀-₉]+)|[−–\u00A0\u2009\u202F\\[\\]{}]",
        RegexOptions.Singleline)]
    private static partial Regex Pieces();
}
