using System.Runtime.InteropServices;

namespace Mesoscope.Individuals;

/// <summary>Reads a saved state with care, since the event loop trusts its indices.</summary>
internal static class Saved
{
    public static void Require(bool condition)
    {
        if (!condition)
            throw new InvalidDataException("This is not a saved state of these individuals.");
    }

    /// <summary>A length, and that many integers.</summary>
    public static int[] Integers(BinaryReader reader, long most)
    {
        int length = reader.ReadInt32();
        Require(length >= 0 && length <= most);
        var integers = new int[length];
        reader.ReadExactly(MemoryMarshal.AsBytes(integers.AsSpan()));
        return integers;
    }

    public static void WriteIntegers(this BinaryWriter writer, ReadOnlySpan<int> integers)
    {
        writer.Write(integers.Length);
        writer.Write(MemoryMarshal.AsBytes(integers));
    }
}
