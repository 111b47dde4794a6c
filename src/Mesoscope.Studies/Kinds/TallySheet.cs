using Mesoscope.Levels;
using Mesoscope.Studies.Experiments;
using static System.FormattableString;

namespace Mesoscope.Studies.Kinds;

/// <summary>What was cut off or approximated, summed over runs.</summary>
internal sealed class TallySheet
{
    /// <summary>No engine warns below this share, so a sum that is rarer drops the warning of a single short run.</summary>
    private const double Rare = 1e-4;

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
    public IEnumerable<string> Notes() => sums.Values.Where(tally => tally.Count > 0).Select(Sentence);

    private static string Sentence(Tally tally)
    {
        double share = (double)tally.Count / Math.Max(tally.Chances, 1);
        string percent = share < 1e-6 ? "under 0.0001" : Invariant($"{Significant.Round(100 * share, 2):0.#####}");
        return Invariant($"{tally.What} in {tally.Count:N0} of {tally.Chances:N0} cases ({percent}%).")
            + (share > Rare && tally.Warning is not null ? $" {tally.Warning}" : "");
    }
}
