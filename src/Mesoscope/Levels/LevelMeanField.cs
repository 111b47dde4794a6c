using Mesoscope.Models;

namespace Mesoscope.Levels;

/// <summary>Which drift a level follows on average.</summary>
internal static class LevelMeanField
{
    /// <summary>The individuals and <c>full-langevin</c> know the reactions only; the others prefer a given drift.</summary>
    public static MeanField MeanField(this Level level, Setup setup) =>
        new(setup.Model, setup.Space, fromReactions: level is Level.Individual or Level.FullLangevin);
}
