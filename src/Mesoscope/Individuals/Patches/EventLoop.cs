// Gillespie, J. Phys. Chem. 81, 2340 (1977), with thinning: Lewis and Shedler, Nav. Res. Logist. Q. 26, 403 (1979).
using System.Runtime.CompilerServices;

namespace Mesoscope.Individuals.Patches;

/// <summary>Sums over the patches, from which the worth of a ticket is chosen and growth is judged.</summary>
/// <param name="Active">The patches in which something can happen.</param>
/// <param name="Actors">Their individuals, and one for each source that counts as such.</param>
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
}

/// <summary>
/// The exact process. An attempt draws a ticket; its patch then has an event with the probability propensity / worth of
/// its tickets. So each event happens at just its own rate. The patches that changed are then topped up with tickets.
/// </summary>
internal sealed class EventLoop<TPropensities>(
    TPropensities propensities, PatchLattice lattice, Moves moves, Tickets tickets, Draws draws, int? capacity) : IEventLoop
    where TPropensities : struct, IPropensities
{
    /// <summary>A lattice with more numbers than this does not stay in the nearest caches.</summary>
    private const int CachedTickets = 1 << 13;

    private readonly TPropensities propensities = propensities;
    private readonly int[] records = lattice.Records;
    private readonly uint ways = 2 * (uint)lattice.Space.Dimensions;
    private readonly int[] offsets = [.. PatchLattice.Steps(lattice.Space).Select(lattice.Offset), 0];
    private readonly long capacity = capacity ?? -1;
    private double unitsPerRate;
    private int end;

    public double Clock { get; set; }

    public long AttemptsLeft { get; set; }

    public int MostTickets { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(double until)
    {
        int first = draws.Next, next = first;
        (end, unitsPerRate) = (first + (int)Math.Min(Draws.Batch - first, AttemptsLeft), 1 / tickets.Unit);
        bool prefetches = tickets.Count > CachedTickets;
        for (; next < end; next++)
        {
            double time = Clock + draws.Waits.At(next) * tickets.Interval;
            if (!(time < until))
                break;
            Clock = time;
            if (prefetches)
                Prefetch(next);
            Attempt(draws.Bits.At(next), draws.Uniforms.At(next));
        }
        draws.Next = next;
        AttemptsLeft = end == 0 ? 0 : AttemptsLeft - (next - first);
        return next < end;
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
        return new(sum, active, actors, individuals, fullest, largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reissue(double unit, long room)
    {
        tickets.Clear(unit);
        tickets.Reserve(room);
        foreach (int patch in lattice.Awake)
        {
            int singles = (int)Math.Ceiling(propensities.Total(ref records[patch + 1]) * (1 / unit));
            records[patch] = 1 + singles;
            for (; singles > Tickets.Handful; singles -= Tickets.Handful)
                tickets.Issue(patch, Tickets.Handful);
            tickets.Issue(patch, singles);
        }
        tickets.Rebalance();
    }

    /// <summary>The high part of bits × lots is the lot. What is left over is uniform too, and picks the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (nint Lot, int Way) Split(ulong bits) =>
        ((nint)(Math.BigMul(bits, tickets.Lots) >> 64), (int)(((bits * tickets.Lots) >> 8) * ways >> 56));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Attempt(ulong bits, double uniform)
    {
        var (lot, way) = Split(bits);
        int patch, worth = 1;
        if (lot < tickets.Count)
        {
            patch = tickets.Draw(lot);
        }
        else
        {
            (patch, worth) = tickets.DrawBundle(lot);
            if (worth == 0)
                return;
        }

        ref int header = ref records.At(patch);
        ref int here = ref Unsafe.Add(ref header, 1);
        int move = propensities.Choose(ref here, uniform * tickets.Unit * (header - 1));
        header -= worth;
        int target = patch + moves.Offset(move, way);
        if (records.At(target) == 0)
            (move, target) = Venture(move, patch, target - patch);

        ref int there = ref records.At(target + 1);
        if (capacity >= 0)
            move = moves.IfItFits(move, ref here, ref there, propensities.Species, capacity);
        moves.Make(move, ref here, ref there, propensities.Species);
        TopUp(patch, ref here);
        TopUp(target, ref there);
        if (tickets.IsUnbalanced)
            Rebalance();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TopUp(int patch, ref int counts)
    {
        ref int header = ref Unsafe.Subtract(ref counts, 1);
        double need = Math.Ceiling(propensities.Total(ref counts) * unitsPerRate);
        long lacking = double.ConvertToIntegerNative<long>(double.MinNative(need, int.MaxValue)) - (header - 1);
        if (lacking > Tickets.Handful)
        {
            TopUpWithBundle(patch, lacking);
            return;
        }
        int singles = (int)(lacking & ~(lacking >> 63));
        tickets.Issue(patch, singles);
        header += singles;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void TopUpWithBundle(int patch, long lacking)
    {
        int rank = (int)long.Log2(lacking - 1) + 1;
        if (rank >= Tickets.Ranks || records[patch] >= 1 << Tickets.Ranks)
        {
            end = 0;
            return;
        }
        tickets.IssueBundle(patch, rank);
        records[patch] += 1 << rank;
    }

    /// <summary>The move and its target, for a step over the edge or onto a sleeping patch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (int Move, int Target) Venture(int move, int patch, int offset)
    {
        int target = lattice.Destination(patch, offset);
        if (target == PatchLattice.Nowhere)
            return (moves.Losing(move), patch);
        lattice.Wake(target);
        return (target == patch ? moves.Staying(move) : move, target);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Rebalance()
    {
        tickets.Rebalance();
        if (tickets.Count > MostTickets)
            end = 0;
    }

    /// <summary>Fetches the ticket of an attempt far ahead, and the two patches of one half as far, whose ticket has come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(int next)
    {
        tickets.Singles.Prefetch(Split(draws.Bits.At(next + Draws.Lookahead)).Lot);
        var (lot, way) = Split(draws.Bits.At(next + Draws.Lookahead / 2));
        if (lot >= tickets.Count)
            return;
        int patch = tickets.Singles.At(lot);
        records.Prefetch(patch);
        records.Prefetch(patch + offsets.At(way));
    }
}
