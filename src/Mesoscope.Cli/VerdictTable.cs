using Mesoscope.Comparison;
using Mesoscope.Models;
using Mesoscope.Studies.Results;

namespace Mesoscope.Cli;

/// <summary>Prints the answers of a result: each quantity at each level, the verdicts and the notes.</summary>
internal static class VerdictTable
{
    private const int MostPoints = 40;

    public static void Print(Summary summary)
    {
        Terminal.Say($"\n{summary.Title}\n");
        if (summary.IsSweep)
            PrintSweep(summary.Points);
        else
            Print(summary.Points[0]);
    }

    private static void Print(PointResult point)
    {
        var levels = point.Levels;
        var names = levels.SelectMany(level => level.Quantities.Keys).Distinct();
        Terminal.Columns(
        [
            ["quantity", .. levels.Select(level => level.Name)],
            .. names.Select(name => (string[])[name, .. levels.Select(level => Value(level, name))]),
            .. levels.Any(level => level.Phase is not null)
                ? [["phase", .. levels.Select(level => level.Phase ?? "")]]
                : Array.Empty<string[]>(),
        ]);
        if (point.Comparisons.Count > 0)
        {
            Terminal.Say();
            Terminal.Columns(
            [
                ["quantity", $"against {levels[0].Name}", "difference", "tolerance", "verdict"],
                .. point.Comparisons.Select(
                    one => new[] { one.Quantity, one.Other, Difference(one), Tolerance(one), one.Verdict.Name() }),
            ]);
        }
        Terminal.Say();
        foreach (string note in Notes(point))
            Terminal.Say($"  - {note}");
    }

    private static void PrintSweep(IReadOnlyList<PointResult> points)
    {
        var (first, lead) = (points[0], points[0].Levels[0].Quantities.Keys.FirstOrDefault() ?? "");
        Terminal.Columns(
        [
            [.. first.Settings.Select(setting => setting.Key), .. first.Levels.Select(level => $"{lead}: {level.Name}"),
                "verdict"],
            .. points.Take(MostPoints).Select(point => (string[])
            [
                .. point.Settings.Select(setting => setting.Text),
                .. point.Levels.Select(level => level.Outcome == Outcome.Completed ? Value(level, lead) : level.Outcome.Name()),
                string.Join(", ", point.Comparisons.Where(one => one.Quantity == lead).Select(one => one.Verdict.Name())),
            ]),
        ]);
        Terminal.Say(points.Count > MostPoints ? $"  … and {points.Count - MostPoints} more points, in verdicts.csv\n" : "");
    }

    private static IEnumerable<string> Notes(PointResult point) =>
    [
        .. point.Levels.SelectMany(level => level.Quantities.Where(quantity => quantity.Value.Reason is not null)
            .GroupBy(quantity => quantity.Value.Reason, quantity => quantity.Key)
            .Select(same => $"{level.Name}, {string.Join(", ", same)}: {same.Key}")),
        .. point.Comparisons.Where(one => one is { Difference: not null, Advice: not null })
            .Select(one => $"{one.Other}, {one.Quantity}: {one.Advice}"),
        .. point.Levels.SelectMany(level => level.Notes.Select(note => $"{level.Name}: {note}")),
        .. point.Notes,
    ];

    private static string Value(LevelResult level, string name) =>
        level.Quantities.GetValueOrDefault(name) is { } quantity ? quantity.Estimate?.ToString() ?? "none" : "";

    private static string Difference(LevelComparison comparison) => comparison switch
    {
        { Difference: null } => "",
        { Tolerance.IsAbsolute: true } => comparison.Difference.ToString(),
        _ => $"{new Estimate(100 * comparison.Difference.Value, 100 * comparison.Difference.Error)} %",
    };

    private static string Tolerance(LevelComparison comparison) =>
        comparison.Tolerance.IsAbsolute ? $"{comparison.Tolerance.Size:G4}" : $"{100 * comparison.Tolerance.Size:G4} %";
}
