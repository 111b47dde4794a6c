using Mesoscope.Levels;
using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Individuals.Patches;

/// <summary>Individuals that react within patches and hop between them, exactly and in continuous time.</summary>
internal sealed class PatchSimulation : ISimulation
{
    private const int Format = 1;

    private static readonly Tally PoissonStart =
        new("Sources started as Poisson counts, their steady state on empty ground,", 1, 1);
    private static readonly Tally Stopped =
        new("Individuals were stopped where their rate equations led past 2e9 in a patch", 1, 1);

    private readonly Model model;
    private readonly PatchLattice lattice;
    private readonly Moves moves;
    private readonly PatchStart start;
    private readonly GrowthLimit limit;
    private readonly EmptyGround? ground;
    private readonly IEventLoop loop;
    private readonly Tickets tickets = new();
    private readonly Draws draws;
    private readonly RandomStream random = new(0);
    private readonly long[] initial;
    private readonly int[] settlers;
    private readonly bool hasSources;

    public PatchSimulation(Setup setup, ulong seed)
    {
        model = setup.Model;
        var channels = Channel.Of(model, setup.Space);
        hasSources = channels.Any(channel => channel.Order == 0);
        draws = new(2 * setup.Space.Dimensions);
        var resources = Resource.Of(setup, channels);
        var starts = resources.Aggregate(setup.Starts, (given, resource) => given.SetItem(resource.Species, new UniformStart(0)));
        start = new(setup with { Starts = starts }, groundIsActive: hasSources && resources.Length == 0);
        lattice = new(model, setup.Space);
        moves = new(channels, lattice);
        ground = resources.Length > 0 ? new(resources, channels, lattice) : null;
        limit = new(model, setup.Space);
        loop = CreateLoop(channels);
        initial = new long[lattice.Species];
        settlers = [.. Enumerable.Range(0, lattice.Species).Where(species => !model.Species[species].HasSource)];
        Restart(seed);
    }

    public double Time { get; private set; }

    public bool Diverged { get; private set; }

    public long Work => moves.Events;

    public IReadOnlyList<Tally> Tallies => (ground, Diverged) switch
    {
        (null, false) => [],
        (null, true) => [Stopped],
        (_, false) => [PoissonStart],
        _ => [PoissonStart, Stopped],
    };

    public bool AdvanceTo(double time, CancellationToken pause = default)
    {
        while (!Diverged && Time < time)
        {
            if (pause.IsCancellationRequested)
                return false;
            if (draws.Next == Draws.Batch)
                draws.Refill();
            Time = loop.Run(time) ? time : Math.Max(Time, loop.Clock);
            if (loop.AttemptsLeft == 0)
                Review(loop.TakeCensus());
        }
        return true;
    }

    public double MeanDensity(int species) => ground is not null && model.Species[species].HasSource
        ? Densities(species).Average()
        : (initial[species] + moves.Gain(species)) / (model.V * lattice.Space.Volume);

    public Occupancy Occupancy(double threshold) => lattice.Occupancy(settlers, threshold);

    public Snapshot Observe() => new LatticeSnapshot(
        lattice.Space, model.V, [.. Enumerable.Range(0, lattice.Species).Select(Densities)], HasShotNoise: true);

    public void Restart(ulong seed)
    {
        (Time, loop.Clock, Diverged) = (0, 0, false);
        random.Reseed(RandomStream.Derive(seed, 0));
        draws.Reseed(RandomStream.Derive(seed, 1));
        lattice.Clear();
        moves.Clear();
        start.Fill(lattice, random, initial);
        ground?.Restart(RandomStream.Derive(seed, 2));
        var census = loop.TakeCensus();
        limit.Start(census);
        Review(census);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        writer.Write(Time);
        writer.Write(Diverged);
        writer.Write(loop.Clock);
        writer.Write(loop.AttemptsLeft);
        writer.Write(loop.MostTickets);
        lattice.Save(writer);
        tickets.Save(writer);
        moves.Save(writer);
        limit.Save(writer);
        draws.Save(writer);
        ground?.Save(writer);
        foreach (long total in initial)
            writer.Write(total);
    }

    public void Restore(BinaryReader reader)
    {
        Saved.Require(reader.ReadInt32() == Format);
        (Time, Diverged) = (reader.ReadDouble(), reader.ReadBoolean());
        (loop.Clock, loop.AttemptsLeft, loop.MostTickets) = (reader.ReadDouble(), reader.ReadInt64(), reader.ReadInt32());
        Saved.Require(loop.Clock >= 0 && loop.Clock <= Time && loop.AttemptsLeft > 0);
        lattice.Restore(reader);
        tickets.Restore(reader, lattice);
        moves.Restore(reader);
        limit.Restore(reader);
        draws.Restore(reader);
        ground?.Restore(reader);
        foreach (ref long total in initial.AsSpan())
            total = reader.ReadInt64();
        loop.Resume();
    }

    /// <summary>
    /// Looks for divergence, and fits the tickets to the present rates. A ticket is worth the mean rate of an individual, so
    /// that an event changes few of them; but crowded patches get four each on average, which wastes about an eighth of the
    /// attempts in rounding up. The next review is far enough away to cost little, and near enough that no count overflows.
    /// </summary>
    private void Review(Census census)
    {
        Diverged = limit.IsPassed(census, lattice);
        long wanted = Math.Min(census.Actors + (hasSources ? census.Active : 0), Math.Max(4 * census.Active, 256));
        if (Diverged)
        {
            tickets.Clear(1);
            tickets.Rebalance();
        }
        else
        {
            // The margin keeps a patch with just the mean rate from being rounded up to two tickets.
            loop.Reissue(wanted == 0 ? 1 : Math.Max(census.Rate / wanted * (1 + 1e-6), 1e-300), wanted + census.Active + 1);
        }
        long untilOverflow = Math.Max(1, (int.MaxValue - census.LargestCount) / moves.LargestGain);
        loop.AttemptsLeft = Math.Min(32L * tickets.Count + 16L * lattice.Awake.Length + 256, untilOverflow);
        loop.MostTickets = (int)Math.Min(2L * tickets.Count + lattice.Awake.Length / 2 + 64, Array.MaxLength / 4 * 3);
    }

    private double[] Densities(int species)
    {
        double perIndividual = 1 / model.PatchVolume(lattice.Space);
        double[] grid = lattice.Grid(species, perIndividual);
        ground?.AddTo(grid, species, perIndividual, Time);
        return grid;
    }

    private IEventLoop CreateLoop(Channel[] channels) => lattice.Species switch
    {
        1 => CreateLoop<OneSpecies>(channels),
        2 => CreateLoop<TwoSpecies>(channels),
        3 => CreateLoop<ThreeSpecies>(channels),
        _ => CreateLoop<ManySpecies>(channels),
    };

    private IEventLoop CreateLoop<TSpecies>(Channel[] channels)
        where TSpecies : struct, ISpeciesCount
    {
        return lattice.Species <= 3 && channels.All(channel => channel is { Order: <= 2, ConstantRate: not null })
            ? With(new QuadraticPropensities<TSpecies>(channels))
            : With(new GeneralPropensities(channels, model, model.PatchVolume(lattice.Space)));

        EventLoop<TSpecies, T> With<T>(T propensities)
            where T : struct, IPropensities => new(propensities, lattice, moves, tickets, draws, model.Capacity, ground);
    }
}
