namespace Mesoscope.Studies.Jobs;

/// <summary>A file of finished jobs, one piece after another. A piece's body is the job's id and then its output.</summary>
internal sealed class Pack(string path)
{
    private readonly List<(long Start, long End)> damage = [];
    private long intactUpTo;

    /// <summary>
    /// Whether the last scan met bytes that are not an intact piece, which may also be a piece still being written.
    /// </summary>
    public bool IsDamaged => damage.Count > 0;

    public static ReadOnlyMemory<byte> Encode(JobId id, JobOutput output)
    {
        using var bytes = new MemoryStream();
        Piece.Write(bytes, writer =>
        {
            id.Write(writer);
            output.Write(writer);
        });
        return bytes.GetBuffer().AsMemory(0, (int)bytes.Length);
    }

    /// <summary>The intact pieces that follow the part which earlier scans found whole.</summary>
    public List<(JobId Id, Place Place)> Scan() => Disk.Reading(path, () =>
    {
        List<(JobId, Place)> found = [];
        using var reader = new BinaryReader(Disk.OpenRead(path));
        var stream = reader.BaseStream;
        long size = stream.Length;
        damage.Clear();
        if (size == 0)
            damage.Add((0, 0));
        for (long start = intactUpTo, end; start < size; start = end)
        {
            stream.Position = start;
            if (Piece.Enter(stream, path) is long length and >= JobId.Size and < int.MaxValue - Piece.HeaderSize)
            {
                end = start + Piece.HeaderSize + length;
                found.Add((JobId.Read(reader), new Place(this, start, (int)(end - start))));
                intactUpTo = IsDamaged ? intactUpTo : end;
            }
            else
            {
                end = Piece.FindNext(stream, start + 1);
                damage.Add((start, end));
            }
        }
        return found;
    });

    /// <summary>Names the damage and cuts it out, which moves the pieces. Returns false if nothing is left of the file.</summary>
    public bool Mend(Action<string> warn)
    {
        long lost = damage.Sum(range => range.End - range.Start);
        warn($"{path} is damaged or cut short ({lost} bytes, the first at offset {damage[0].Start}). "
            + "The jobs that were stored there are computed again.");
        intactUpTo = 0;
        var places = Scan().ConvertAll(piece => piece.Place);
        intactUpTo = 0;
        if (places.Count == 0)
            AtomicFile.Delete(path);
        else
            AtomicFile.Write(path, stream => places.ForEach(place => stream.Write(ReadBytes(place))));
        return places.Count > 0;
    }

    public JobOutput Read(JobId id, Place place)
    {
        using var reader = new BinaryReader(new MemoryStream(ReadBytes(place)));
        try
        {
            return Piece.Enter(reader.BaseStream, path) is not null && JobId.Read(reader) == id
                ? JobOutput.Read(reader)
                : throw new InvalidDataException();
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw new RunFailedException(
                $"{path} cannot be read at offset {place.Offset}. Run the command again; if this stays, delete that file.",
                error);
        }
    }

    private byte[] ReadBytes(Place place) => Disk.Reading(path, () =>
    {
        using var stream = Disk.OpenRead(path, bufferSize: 0);
        byte[] bytes = new byte[place.Length];
        stream.Position = place.Offset;
        stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return bytes;
    });

    /// <summary>Where a piece lies, with its header.</summary>
    internal readonly record struct Place(Pack Pack, long Offset, int Length);
}
