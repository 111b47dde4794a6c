using System.Runtime.CompilerServices;

namespace Mesoscope.Individuals.Patches;

/// <summary>
/// What each channel does, as tables that the event loop applies without a branch, and how often each was done. Move 0 does
/// nothing. The channels follow from 1, then their forms at a reflecting edge, then those at an absorbing one.
/// </summary>
internal sealed class Moves
{
    /// <summary>The row length of the table of offsets, which holds the six ways of three dimensions.</summary>
    private const int Ways = 8;

    private readonly int channels, species;
    private readonly int[] offsets, changes;
    private readonly long[] made;
    private readonly bool[] isEvent;

    public Moves(Channel[] channels, PatchLattice lattice)
    {
        (this.channels, species) = (channels.Length, lattice.Species);
        Channel[] all = [.. channels, .. channels.Select(one => one.Staying()), .. channels.Select(one => one.Losing())];
        var steps = PatchLattice.Steps(lattice.Space);
        offsets = new int[Ways * (channels.Length + 1)];
        for (int channel = 0; channel < channels.Length; channel++)
        {
            for (int way = 0; way < steps.Length && channels[channel].Sends; way++)
                offsets[Ways * (channel + 1) + way] = lattice.Offset(channels[channel].Step ?? steps[way]);
        }
        changes = [.. new int[2 * species], .. all.SelectMany(move => move.Here.Concat(move.Sent))];
        isEvent = [false, .. all.Select(move => move.Sends || move.Here.Any(change => change != 0))];
        made = new long[isEvent.Length];
        LargestGain = all.SelectMany(move => move.Here).Append(1).Max();
    }

    /// <summary>The most that one event adds to a count.</summary>
    public int LargestGain { get; }

    /// <summary>How many moves changed something.</summary>
    public long Events
    {
        get
        {
            long events = 0;
            for (int move = 0; move < made.Length; move++)
                events += isEvent[move] ? made[move] : 0;
            return events;
        }
    }

    /// <summary>From a patch's record to that of the neighbour that a channel sends to; 0 if it sends nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Offset(int channel, int way) => offsets.At(Ways * channel + way);

    public int Staying(int channel) => channel + channels;

    public int Losing(int channel) => channel + 2 * channels;

    /// <summary>The move if it leaves both patches within the capacity, and otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IfItFits(int move, ref int here, ref int there, int species, long capacity)
    {
        ref int change = ref changes.At(2 * species * move);
        long roomHere = capacity, roomThere = capacity;
        for (int one = 0; one < species; one++)
        {
            roomHere -= Unsafe.Add(ref here, one) + Unsafe.Add(ref change, one);
            roomThere -= Unsafe.Add(ref there, one) + Unsafe.Add(ref change, species + one);
        }
        return move & ~(int)((roomHere | roomThere) >> 63);
    }

    /// <param name="species">Their number, passed in so that it can be a constant.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Make(int move, ref int here, ref int there, int species)
    {
        ref int change = ref changes.At(2 * species * move);
        for (int one = 0; one < species; one++)
        {
            Unsafe.Add(ref here, one) += Unsafe.Add(ref change, one);
            Unsafe.Add(ref there, one) += Unsafe.Add(ref change, species + one);
        }
        made.At(move)++;
    }

    /// <summary>What all moves so far have added to the number of a species.</summary>
    public long Gain(int one)
    {
        long gain = 0;
        for (int move = 0; move < made.Length; move++)
            gain += made[move] * (changes[2 * species * move + one] + changes[2 * species * move + species + one]);
        return gain;
    }

    public void Clear() => made.AsSpan().Clear();

    public void Save(BinaryWriter writer)
    {
        writer.Write(made.Length);
        foreach (long count in made)
            writer.Write(count);
    }

    public void Restore(BinaryReader reader)
    {
        Saved.Require(reader.ReadInt32() == made.Length);
        foreach (ref long count in made.AsSpan())
            count = reader.ReadInt64();
    }
}
