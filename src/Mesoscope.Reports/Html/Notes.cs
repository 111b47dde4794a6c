using Mesoscope.Studies.Results;

namespace Mesoscope.Reports.Html;

/// <summary>What was cut off, approximated or noticed. A sentence that recurs is given once.</summary>
internal static class Notes
{
    private const int MostNotes = 40;

    public static Fragment Of(Summary summary)
    {
        // Those of runs that broke down come first, so that the bound does not hide them.
        var notes = summary.Points.SelectMany(NotesAt).GroupBy(note => note.Text)
            .OrderByDescending(same => same.Any(note => note.IsGrave)).ToList();
        var items = notes.Take(MostNotes).Select(same => Item([.. same], summary)).ToList();
        if (notes.Count > MostNotes)
            items.Add(Fragment.Of($"<li>{notes.Count - MostNotes:N0} more are in summary.json.</li>"));
        return items.Count == 0 ? Fragment.Empty : Fragment.Of($"""<ul class="notes">{items}</ul>""");
    }

    private static IEnumerable<Note> NotesAt(PointResult point) =>
        point.Notes.Select(text => new Note(null, text, point, false)).Concat(
            from level in point.Levels
            from text in level.Notes
            select new Note(level.Name, text, point, level.Outcome is Outcome.Failed or Outcome.Diverged));

    private static Fragment Item(Note[] same, Summary summary)
    {
        var (note, count) = (same[0], same.DistinctBy(each => each.Point.Settings).Count());
        string names = string.Join(", ", same.Select(each => each.Level).OfType<string>().Distinct());
        var level = names == "" ? Fragment.Empty : Fragment.Of($"<b>{names}</b>: ");
        string first = string.Join(", ", note.Point.Settings);
        string where = !summary.IsSweep ? ""
            : count == summary.Points.Count ? "At every point."
            : FormattableString.Invariant($"At {first}{(count > 1 ? $" and {count - 1} more" : "")}.");
        return Fragment.Of($"<li>{level}{note.Text} <small>{where}</small></li>\n");
    }

    private sealed record Note(string? Level, string Text, PointResult Point, bool IsGrave);
}
