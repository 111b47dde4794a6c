namespace Mesoscope.Individuals.Patches;

/// <summary>The propensities in a patch, from its counts: one for each species, starting at the given reference.</summary>
internal interface IPropensities
{
    int Species { get; }

    /// <summary>The sum over all channels.</summary>
    double Total(ref int counts);

    /// <summary>
    /// The channel, counted from 1, in whose share of [0, total) the pick falls, or 0 if it is beyond the total. With the
    /// last channel's share laid first, that is how many of the running sums are above the pick, which needs no branch.
    /// </summary>
    int Choose(ref int counts, double pick);
}
