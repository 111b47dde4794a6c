namespace Mesoscope.Studies.Jobs;

/// <summary>
/// The saved states of unfinished jobs. Each is a file of one piece: the job's id, its progress, and its state.
/// </summary>
internal sealed class Checkpoints(string folder, Action<string> warn)
{
    private const string Extension = ".checkpoint";

    /// <summary>Those of the jobs that have a checkpoint, each with the fraction that it had done.</summary>
    public Dictionary<JobKey, double> Find(IEnumerable<JobKey> keys)
    {
        var paths = Disk.Files(folder, "*" + Extension).ToHashSet();
        return paths.Count == 0
            ? []
            : keys.Where(key => paths.Contains(PathOf(key))).Distinct().ToDictionary(key => key, ProgressOf);
    }

    public void Save(JobKey key, IJob job) => Piece.WriteFile(PathOf(key), writer =>
    {
        JobId.Of(key).Write(writer);
        writer.Write(job.Progress);
        job.Save(writer);
    });

    /// <summary>
    /// Returns false if the checkpoint is damaged. It is then named and removed, and the job may be half restored.
    /// </summary>
    public bool TryRestore(JobKey key, IJob job)
    {
        try
        {
            return Piece.ReadFile(PathOf(key), reader =>
            {
                if (JobId.Read(reader) != JobId.Of(key))
                    throw new InvalidDataException("It belongs to another job.");
                reader.ReadDouble();
                job.Restore(reader);
                return reader.BaseStream.ReadByte() < 0
                    ? true
                    : throw new InvalidDataException("It holds more than the job's state.");
            });
        }
        catch (InvalidDataException error)
        {
            warn($"{PathOf(key)} is damaged. {error.Message} Its job ({key}) starts again.");
            Remove(key);
            return false;
        }
    }

    public void Remove(JobKey key) => AtomicFile.Delete(PathOf(key));

    private string PathOf(JobKey key) => Path.Combine(folder, JobId.Of(key) + Extension);

    /// <summary>For show only, so the file is not checked; a task on another machine may even have just removed it.</summary>
    private double ProgressOf(JobKey key)
    {
        try
        {
            using var reader = new BinaryReader(Disk.OpenRead(PathOf(key), bufferSize: 0));
            reader.BaseStream.Position = Piece.HeaderSize + JobId.Size;
            return reader.ReadDouble() is >= 0 and <= 1 and var progress ? progress : 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }
}
