// Gillespie, J. Phys. Chem. 81, 2340 (1977), with thinning: Lewis and Shedler, Nav. Res. Logist. Q. 26, 403 (1979).
using System.Runtime.CompilerServices;

namespace Mesoscope.Individuals.Patches;

/// <summary>Sums over the patches, from which the worth of a ticket is chosen and growth is judged.</summary>
/// <param name="Active">The patches in which something can happen.</param>
/// <param name="Actors">The individuals in those patches.</param>
/// <param name="Fullest">The patch with the largest count of one species, which is <paramref name="LargestCount"/>.</param>
internal readonly record struct Census(double Rate, long Active, long Actors, long Individuals, int Fullest, int LargestCount);

/// <summary>The part of the engine that is compiled for each form of the propensities.</summary>
internal interface IEventLoop
{
    /// <summary>The time of the last attempt.</summary>
    double Clock { get; set; }

    /// <summary>Attempts left until the tickets must be issued afresh. The loop sets it to 0 when they no longer serve.</summary>
    long AttemptsLeft { get; set; }

    /// <summary>The number of singles beyond which they no longer serve.</summary>
    int MostTickets { get; set; }

    /// <summary>Uses up the present batch of draws at most. Returns true if the next attempt is not before the time.</summary>
    bool Run(double until);

    Census TakeCensus();

    /// <summary>Calls in all tickets, and gives each patch singles for its propensity.</summary>
    void Reissue(double unit, long room);

    /// <summary>Takes up patches and tickets that were restored.</summary>
    void Resume();
}

/// <summary>
/// The exact process. An attempt draws a ticket; its patch then has an event with the probability propensity / worth of
/// its tickets. So each event happens at just its own rate. The patches that changed are then topped up with tickets.
/// </summary>
internal sealed partial class EventLoop<TSpecies, TPropensities>(
    TPropensities propensities,
    PatchLattice lattice,
    Moves moves,
    Tickets tickets,
    Draws draws,
    int? capacity,
    EmptyGround? ground) : IEventLoop
    where TSpecies : struct, ISpeciesCount
    where TPropensities : struct, IPropensities
{
    private readonly TPropensities propensities = propensities;
    private readonly int[] records = lattice.Records;
    private readonly StateTable<TSpecies> table = new(lattice.Species, moves.Channels);
    private readonly nint capacity = capacity ?? -1;
    private bool ticketsServe, usesTable;

    public double Clock { get; set; }

    public long AttemptsLeft { get; set; }

    public int MostTickets { get; set; }

    private int Species
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TSpecies.Of(lattice.Species);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(double until)
    {
        int first = draws.Next, end = first + (int)Math.Min(Draws.Batch - first, AttemptsLeft);
        bool arrived = false;
        ticketsServe = true;
        while (draws.Next < end && ticketsServe && !arrived)
        {
            double stop = Math.Min(until, ground?.NextAttempt ?? until);
            bool isUnusual = usesTable
                ? Sprint(table.Open(), end, stop)
                : Sprint(new Computed(propensities, 1 / tickets.Unit), end, stop);
            if (isUnusual && !Attempt(ref draws[draws.Next], stop))
            {
                if (stop == until)
                    arrived = true;
                else
                    AttemptOnGround(ground!);
            }
            if (!tickets.IsUnbalanced(tickets.Count))
                continue;
            tickets.Rebalance();
            ticketsServe &= tickets.Count <= MostTickets;
        }
        AttemptsLeft = ticketsServe ? AttemptsLeft - (draws.Next - first) : 0;
        return arrived;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Census TakeCensus()
    {
        double sum = 0;
        long active = 0, actors = 0, individuals = 0;
        int fullest = 0, largest = 0;
        foreach (int patch in lattice.Awake)
        {
            long held = 0;
            foreach (int count in lattice.Counts(patch))
            {
                held += count;
                if (count > largest)
                    (fullest, largest) = (patch, count);
            }
            double rate = propensities.Total(ref records[patch + 1]);
            long isActive = rate > 0 ? 1 : 0;
            (sum, active, actors, individuals) = (sum + rate, active + isActive, actors + isActive * held, individuals + held);
        }
        usesTable = largest < table.Limit;
        return new(sum, active, actors, individuals, fullest, largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reissue(double unit, long room)
    {
        table.Forget();
        tickets.Clear(unit);
        tickets.Reserve(room);
        var singles = tickets.Open();
        foreach (int patch in lattice.Awake)
        {
            nint need = Need(patch, 1 / unit);
            records[patch] = 1 + (int)need;
            for (; need > Singles.Handful; need -= Singles.Handful)
                singles.Issue(patch, Singles.Handful);
            singles.Issue(patch, need);
        }
        tickets.Close(singles);
        tickets.Rebalance();
    }

    public void Resume()
    {
        table.Forget();
        TakeCensus();
        foreach (int patch in lattice.Awake)
            Need(patch, 1 / tickets.Unit);
    }

    /// <summary>One attempt of any kind, unless it would not be before the time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Attempt(ref double attempt, double until)
    {
        double time = Clock + Draws.Wait(ref attempt) * tickets.Interval;
        if (!(time < until))
            return false;
        (Clock, draws.Next) = (time, draws.Next + 1);
        var (patch, worth) = tickets.Draw((long)(Draws.Lot(ref attempt) * tickets.Lots));
        if (worth == 0)
            return true;

        ref int here = ref records[patch + 1];
        int move = (int)propensities.Choose(ref here, Draws.Pick(ref attempt) * tickets.Unit * (records[patch] - 1));
        records[patch] -= worth;
        int target = patch + (int)Moves.Offset(ref moves[move], Draws.Way(ref attempt));
        if (records[target] == 0)
            (move, target) = Venture(move, patch, target - patch);
        ref int there = ref records[target + 1];
        if (capacity >= 0)
            move &= (int)Moves.Fits(ref moves[move], ref here, ref there, Species, capacity);
        Moves.Make(ref moves[move], ref here, ref there, Species);
        TopUp(patch);
        TopUp(target);
        return true;
    }

    /// <summary>The draw that would have come later is dropped, since a waiting time has no memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AttemptOnGround(EmptyGround ground)
    {
        (Clock, draws.Next) = (ground.NextAttempt, draws.Next + 1);
        if (ground.Attempt() is { } patch)
            TopUp(patch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void TopUp(int patch) => ticketsServe &= tickets.TopUp(patch, ref records[patch], Need(patch, 1 / tickets.Unit));

    /// <summary>The need of a patch. Every state passes through here before it is drawn, which is how the table fills.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nint Need(int patch, double unitsPerRate)
    {
        new Computed(propensities, unitsPerRate).TryNeed(ref records[patch + 1], out nint need);
        if (usesTable)
            table.Remember(ref records[patch + 1], (int)need, propensities);
        return need;
    }

    /// <summary>The move and its target, for a step over the edge or onto a sleeping patch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Move, int Target) Venture(int move, int patch, int offset)
    {
        int target = lattice.Destination(patch, offset);
        if (target == PatchLattice.Nowhere || (records[target] == 0 && ground is not null && ground.Receive(move, target, Clock)))
            return (moves.Losing(move), patch);
        lattice.Wake(target);
        return (target == patch ? moves.Staying(move) : move, target);
    }
}
