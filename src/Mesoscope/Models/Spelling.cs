using System.Text.Json;

namespace Mesoscope.Models;

/// <summary>How names are spelled in files, and help with misspelled ones.</summary>
internal static class Spelling
{
    /// <summary>The name of a choice in files and reports: <c>FullLangevin</c> is <c>full-langevin</c>.</summary>
    public static string Name<T>(this T choice)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    /// <summary>The choice that has this <see cref="Name"/>, or null.</summary>
    public static T? Choice<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().Where(choice => choice.Name() == name).Cast<T?>().FirstOrDefault();

    /// <summary>The cure for an unknown name: the nearest known one if it is near, and all of them otherwise.</summary>
    public static string Suggest(string unknown, IEnumerable<string> known)
    {
        string[] names = [.. known.Distinct().Order(StringComparer.Ordinal)];
        if (names.Length == 0)
            return "Remove it.";
        string typed = unknown[..Math.Min(unknown.Length, 64)].ToUpperInvariant();
        var (nearest, distance) =
            names.Select(name => (name, Distance(typed, name.ToUpperInvariant()))).MinBy(pair => pair.Item2);
        return distance <= Math.Max(1, typed.Length / 3)
            ? $"Did you mean \"{nearest}\"?"
            : $"Did you mean one of: {string.Join(", ", names.Take(30))}?";
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours (Damerau 1964).</summary>
    private static int Distance(string a, string b)
    {
        int[] beforeLast = [], last = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            var row = new int[b.Length + 1];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(last[j], row[j - 1]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], beforeLast[j - 2] + 1);
            }
            (beforeLast, last) = (last, row);
        }
        return last[b.Length];
    }
}
