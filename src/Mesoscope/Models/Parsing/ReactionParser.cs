using System.Globalization;
using System.Text.RegularExpressions;

namespace Mesoscope.Models.Parsing;

/// <summary>One term of a reaction, such as <c>2 A</c> or <c>A@neighbour</c>.</summary>
internal readonly record struct Participant(string Species, int Count, bool IsDispersed);

/// <summary>A reaction that is split into its parts, with its names not yet resolved.</summary>
internal sealed record WrittenReaction(Written Source, Participant[] Left, Participant[] Right, Written Rate);

/// <summary>Reads <c>A + B -> 2 B : rate</c>.</summary>
internal static partial class ReactionParser
{
    private const string Example = "Write it like \"A + B -> 2 B : rate\", with 0 for nothing.";

    public static WrittenReaction Parse(Written reaction)
    {
        if (reaction.Text.Split(':') is not [var scheme, var rate])
            throw reaction.Origin.Error($"The reaction {reaction.Quoted} needs one colon, before its rate.", Example);
        if (scheme.IndexOfAny(['<', '←', '↔', '⇌', '⇄']) >= 0)
            throw reaction.Origin.Error(
                $"The reaction {reaction.Quoted} runs backward.", "Write each direction on its own, with ->.");
        if (Arrow().Split(scheme) is not [var left, var right])
            throw reaction.Origin.Error($"The reaction {reaction.Quoted} needs one arrow.", Example);

        var parsed =
            new WrittenReaction(reaction, Side(left, reaction), Side(right, reaction), reaction with { Text = rate.Trim() });
        if (parsed.Left.Any(term => term.IsDispersed))
            throw reaction.Origin.Error(
                $"A reactant is on a neighbour in {reaction.Quoted}.", "Put @neighbour on products only.");
        if (parsed is { Left: [], Right: [] })
            throw reaction.Origin.Error($"The reaction {reaction.Quoted} has no species.", Example);
        return parsed;
    }

    private static Participant[] Side(string side, Written reaction) =>
        side.Trim() is "0" or "∅" or "Ø" or "ø" or "⌀" or ""
            ? []
            : [.. side.Split('+').Select(term => Term(term.Trim(), reaction))];

    private static Participant Term(string term, Written reaction)
    {
        if (TermPattern().Match(term) is not { Success: true, Groups: var parts })
            throw reaction.Origin.Error(
                $"{new Written(term).Quoted} is not a species with a count in {reaction.Quoted}.", Example);
        int count = parts["count"].Success ? int.Parse(parts["count"].Value, CultureInfo.InvariantCulture) : 1;
        return new(parts["name"].Value, count, parts["away"].Success);
    }

    [GeneratedRegex(@"[-−–]{1,2}>|=>|→|⟶|⇒")]
    private static partial Regex Arrow();

    [GeneratedRegex(
        @"^(?>(?<count>[1-9][0-9]{0,8})\s*(\*\s*)?)?(?<name>(?>[\p{L}_][\p{L}_0-9₀-₉]*))(?<away>(?>\s*)@\s*neighbou?r)?$")]
    private static partial Regex TermPattern();
}
