namespace Mesoscope.Studies.Jobs;

/// <summary>How far a round of jobs has come.</summary>
/// <param name="Done">Finished jobs, with those of earlier runs.</param>
/// <param name="Fraction">From 0 to 1, with the parts of unfinished jobs.</param>
/// <param name="TimeLeft">In this round; null until there is something to estimate it from.</param>
internal sealed record RoundProgress(string Title, int Done, int Total, double Fraction, TimeSpan? TimeLeft);
