using Mesoscope.Levels;
using static System.FormattableString;

namespace Mesoscope.Studies.Kinds;

/// <summary>What was cut off or approximated, summed over runs.</summary>
internal sealed class TallySheet
{
    private readonly SortedDictionary<string, Tally> sums = new(StringComparer.Ordinal);

    public TallySheet Add(IEnumerable<Tally> tallies)
    {
        foreach (var tally in tallies)
        {
            sums[tally.What] = sums.TryGetValue(tally.What, out var sum)
                ? new(tally.What, sum.Count + tally.Count, sum.Chances + tally.Chances, sum.Warning ?? tally.Warning)
                : tally;
        }
        return this;
    }

    /// <summary>A sentence on each thing that happened at all.</summary>
    public IEnumerable<string> Notes() => sums.Values.Where(tally => tally.Count > 0).Select(tally =>
        Invariant($"{tally.What} in {tally.Count:N0} of {tally.Chances:N0} cases ")
        + Invariant($"({100.0 * tally.Count / Math.Max(tally.Chances, 1):G2}%). {tally.Warning}").TrimEnd());
}
