namespace Mesoscope.Individuals.Patches;

/// <summary>
/// The propensities in a patch, from its counts: one for each species, starting at the given reference. Running sum c is the
/// sum over the channels from c on, so sum 0 is the total.
/// </summary>
internal interface IPropensities
{
    double Total(ref int counts);

    /// <summary>Writes the running sums to a row whose length is the next multiple of four.</summary>
    void RunningSums(ref int counts, Span<double> sums);

    /// <summary>
    /// How many running sums are above the pick. That is the channel, counted from 1, in whose share of the total the pick
    /// falls, or 0 if it is beyond the total.
    /// </summary>
    nint Choose(ref int counts, double pick);
}
