// The NPY format, versions 1 to 3: NumPy Enhancement Proposal 1 (Kern 2007).
using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Mesoscope.Models;
using static System.FormattableString;

namespace Mesoscope.Studies.Files;

/// <summary>Reads and writes NumPy's <c>.npy</c> files.</summary>
internal static partial class Npy
{
    private const int MostValues = 1 << 27, LongestHeader = 10_000, Alignment = 64;
    private const string Cure = "Write it with numpy.save(path, array.astype(float)).";

    private delegate double NumberReader(ReadOnlySpan<byte> littleEndian);

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static void Write(Stream stream, NpyArray array)
    {
        string shape = string.Join(", ", array.Shape.Select(size => Invariant($"{size}"))) + (array.Shape.Length == 1 ? "," : "");
        string type = (BitConverter.IsLittleEndian ? "<" : ">") + (array.IsSingle ? "f4" : "f8");
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        int prefix = Magic.Length + 4, length = (prefix + header.Length + Alignment) / Alignment * Alignment - prefix;
        stream.Write([.. Magic, 1, 0, (byte)length, (byte)(length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(length - 1) + "\n"));
        stream.Write(array.IsSingle
            ? MemoryMarshal.AsBytes(Array.ConvertAll(array.Values, value => (float)value).AsSpan())
            : MemoryMarshal.AsBytes(array.Values.AsSpan()));
    }

    /// <summary>An array of booleans, integers or floating-point numbers, in either order of indices and of bytes.</summary>
    public static NpyArray Read(string path) =>
        Decode(InputFile.ReadBytes(path, MostValues * sizeof(double) + LongestHeader), new Origin(path));

    public static bool HasMagic(ReadOnlySpan<byte> bytes) => bytes.StartsWith(Magic);

    public static NpyArray Decode(ReadOnlySpan<byte> bytes, Origin origin)
    {
        string header = ReadHeader(bytes, origin, out int start);
        Match type = TypeEntry().Match(header), order = OrderEntry().Match(header);
        if (!type.Success || ReaderOf(type.Groups["type"].Value) is not { } read)
            throw origin.Error("The array does not hold plain real numbers.", Cure);
        if (!order.Success)
            throw origin.Error("The header does not give the order of the indices.", Cure);

        var (shape, count) = ReadShape(header, origin);
        int size = type.Groups["type"].Value[1] - '0';
        if (bytes.Length - start != (long)count * size)
            throw origin.Error(
                Invariant($"The header announces {(long)count * size} bytes, and {bytes.Length - start} follow."), Cure);

        var values = new double[count];
        bool isBigEndian = type.Groups["bytes"].Value == ">";
        Span<byte> number = stackalloc byte[size];
        for (int index = 0; index < count; index++)
        {
            bytes.Slice(start + index * size, size).CopyTo(number);
            if (isBigEndian)
                number.Reverse();
            values[index] = read(number);
        }
        return new(
            shape, order.Groups[1].Value == "True" ? FromFortranOrder(shape, values) : values, type.Groups["type"].Value == "f4");
    }

    private static string ReadHeader(ReadOnlySpan<byte> bytes, Origin origin, out int end)
    {
        if (!HasMagic(bytes) || bytes.Length < 12 || bytes[6] is < 1 or > 3)
            throw origin.Error("This is not a .npy file of versions 1 to 3.", Cure);
        var (start, length) = bytes[6] == 1
            ? (10, BinaryPrimitives.ReadUInt16LittleEndian(bytes[8..]))
            : (12, BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]));
        if (length > Math.Min(LongestHeader, bytes.Length - start))
            throw origin.Error("The header is cut short or damaged.", Cure);
        end = start + (int)length;
        return Encoding.Latin1.GetString(bytes[start..end]);
    }

    private static (ImmutableArray<int> Shape, int Count) ReadShape(string header, Origin origin)
    {
        var entry = ShapeEntry().Match(header);
        if (!entry.Success)
            throw origin.Error("The header gives no shape.", Cure);
        double[] sizes = [.. entry.Groups[1].Captures.Select(size => double.Parse(size.ValueSpan, CultureInfo.InvariantCulture))];
        if (sizes.Aggregate(1.0, (count, size) => count * Math.Max(size, 1)) > MostValues)
            throw origin.Error(
                Invariant($"The array has more than {MostValues} values."), "Give a part of it, or a coarser one.");
        return ([.. sizes.Select(size => (int)size)], (int)sizes.Aggregate(1.0, (count, size) => count * size));
    }

    private static NumberReader? ReaderOf(string type) => type switch
    {
        "b1" or "u1" => bytes => bytes[0],
        "i1" => bytes => (sbyte)bytes[0],
        "u2" => bytes => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        "i2" => bytes => BinaryPrimitives.ReadInt16LittleEndian(bytes),
        "u4" => bytes => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        "i4" => bytes => BinaryPrimitives.ReadInt32LittleEndian(bytes),
        "u8" => bytes => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        "i8" => bytes => BinaryPrimitives.ReadInt64LittleEndian(bytes),
        "f2" => bytes => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes),
        "f4" => bytes => BinaryPrimitives.ReadSingleLittleEndian(bytes),
        "f8" => BinaryPrimitives.ReadDoubleLittleEndian,
        _ => null,
    };

    /// <summary>Reorders values whose first index runs fastest.</summary>
    private static double[] FromFortranOrder(ImmutableArray<int> shape, double[] values)
    {
        var reordered = new double[values.Length];
        for (int source = 0; source < values.Length; source++)
        {
            int target = 0, rest = source;
            foreach (int size in shape)
                (target, rest) = (target * size + rest % size, rest / size);
            reordered[target] = values[source];
        }
        return reordered;
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"](?<bytes>[<>|=]?)(?<type>[a-z][0-9])['"]""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(\s*(?>([0-9]{1,20})L?\s*(?:,\s*|(?=\)))){0,32}\)""")]
    private static partial Regex ShapeEntry();
}
