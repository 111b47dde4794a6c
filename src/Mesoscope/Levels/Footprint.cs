using Mesoscope.Models;

namespace Mesoscope.Levels;

/// <summary>A generous estimate of the memory that one run takes, with the copies that observing it makes.</summary>
internal static class Footprint
{
    private const double BytesPerParticle = 96, BytesPerPatch = 40, BytesPerSite = 80;

    public static double Bytes(Level level, Setup setup)
    {
        var (model, space, _, _) = setup;
        double values = (double)space.Sites * model.Species.Length;
        if (level != Level.Individual)
            return BytesPerSite * values;
        return BytesPerPatch * values
            + (model.Habitat == Habitat.OffLattice && space.Dimensions > 0 ? BytesPerParticle * Individuals(setup) : 0);
    }

    /// <summary>How many individuals there are at the start.</summary>
    public static double Individuals(Setup setup) => setup.Starts.Sum(start => start switch
    {
        SeedStart seed => seed.Individuals,
        PointsStart stored => stored.Points.Count,
        GridStart grid => grid.Values.Sum() * setup.Model.PatchVolume(setup.Space),
        ProfileStart profile => profile.Mean(setup.Space) * setup.Model.V * setup.Space.Volume,
        _ => ((UniformStart)start).Density * setup.Model.V * setup.Space.Volume,
    });
}
