using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>The individuals of one species, as a list of positions, and the neighbourhoods that count them.</summary>
internal sealed class Population<TSpace>(Neighbourhood<TSpace>[] neighbourhoods)
    where TSpace : struct, IDimensions
{
    private double[] coordinates = new double[64 * TSpace.Count];

    public int Count { get; private set; }

    /// <summary>
    /// The count rounded up by less than 2%. An attempt picks among so many slots and fails on an empty one, so that the total
    /// rate seldom changes and the coming picks can be foreseen.
    /// </summary>
    public int Slots
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ((Count - 1) | (int)(uint.MaxValue >> BitOperations.LeadingZeroCount((uint)Count | 1) >> 7)) + 1;
    }

    /// <summary>The coordinates of one individual after another.</summary>
    public Span<double> Coordinates
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref coordinates.At(0), Count * TSpace.Count);
    }

    public Point this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Point.Read<TSpace>(coordinates, index);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private set
        {
            coordinates.At(index * TSpace.Count) = value.X;
            if (TSpace.Count > 1)
                coordinates.At(index * TSpace.Count + 1) = value.Y;
            if (TSpace.Count > 2)
                coordinates.At(index * TSpace.Count + 2) = value.Z;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Point point)
    {
        Append(point);
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.Add(point, Coordinates);
    }

    /// <summary>The last individual takes the index of the one removed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Remove(int index)
    {
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.Remove(this[index]);
        this[index] = this[--Count];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int index, Point to)
    {
        var from = this[index];
        this[index] = to;
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.Move(from, to, Coordinates);
    }

    /// <summary>The most individuals that share a cell with a point, in any neighbourhood.</summary>
    public int CellMates(Point point)
    {
        int most = 0;
        foreach (var neighbourhood in neighbourhoods)
            most = Math.Max(most, neighbourhood.Hash.CellMates(point));
        return most;
    }

    /// <summary>Removes everybody. Those that are then appended are not counted as neighbours until <see cref="Settle"/>.</summary>
    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(Point point)
    {
        if (Count * TSpace.Count == coordinates.Length)
            Reserve(Count + Count / 2);
        this[Count++] = point;
    }

    public void Reserve(int count)
    {
        if (count * TSpace.Count <= coordinates.Length)
            return;
        double[] larger = GC.AllocateUninitializedArray<double>(count * TSpace.Count);
        Coordinates.CopyTo(larger);
        coordinates = larger;
    }

    public void Settle()
    {
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.Hash.Fill(Coordinates);
        FillMaps();
    }

    public void FillMaps()
    {
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.FillMap(Coordinates);
    }

    public PointSet Observe()
    {
        var axes = new double[TSpace.Count][];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            double[] along = axes[axis] = GC.AllocateUninitializedArray<double>(Count);
            for (int index = 0; index < along.Length; index++)
                along[index] = coordinates[index * TSpace.Count + axis];
        }
        return new(axes);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.Write(MemoryMarshal.AsBytes(Coordinates));
        foreach (var neighbourhood in neighbourhoods)
            neighbourhood.Map?.Save(writer);
    }

    public void Restore(BinaryReader reader, Box<TSpace> box)
    {
        int count = reader.ReadInt32();
        Require.SavedState(count is >= 0 and <= GrowthLimit.MostIndividuals);
        for (Clear(); Count < count;)
        {
            var point = new Point(
                reader.ReadDouble(), TSpace.Count > 1 ? reader.ReadDouble() : 0, TSpace.Count > 2 ? reader.ReadDouble() : 0);
            Require.SavedState(box.Contains(point));
            Append(point);
        }
        foreach (var neighbourhood in neighbourhoods)
        {
            neighbourhood.Hash.Fill(Coordinates);
            neighbourhood.Map?.Restore(reader, Coordinates);
        }
    }
}
