using System.Security.Cryptography;

namespace Mesoscope.Studies.Jobs;

/// <summary>
/// The jobs of a result folder, in its <c>jobs/</c>. Outputs stay on disk; memory holds only where each one lies.
/// </summary>
internal sealed class JobStore : IJobStore, IDisposable
{
    private readonly Lock gate = new();
    private readonly Dictionary<JobId, Pack.Place> places = [];
    private readonly Dictionary<string, Pack> others = [];
    private readonly string folder;
    private readonly Action<string> warn;
    private readonly PackWriter writer;
    private readonly Pack own;

    /// <summary>Opens the store while other processes may be writing to it, and so leaves damage alone.</summary>
    /// <param name="prefix">
    /// Only packs whose names start so are read and written, which spares a task the packs of all others.
    /// </param>
    public JobStore(string resultFolder, Action<string> warn, string prefix = "")
    {
        (folder, this.warn) = (FolderIn(resultFolder), warn);
        writer = new PackWriter(Path.Combine(folder, $"{prefix}{RandomNumberGenerator.GetHexString(12, lowercase: true)}.pack"));
        own = new Pack(writer.FilePath);
        Checkpoints = new Checkpoints(Path.Combine(folder, "checkpoints"), warn);
        Refresh(prefix);
    }

    public Checkpoints Checkpoints { get; }

    public static string FolderIn(string resultFolder) => Path.Combine(resultFolder, "jobs");

    /// <summary>Opens the store for its only writer, and mends it.</summary>
    /// <param name="warn">Told of each damaged piece, from any thread.</param>
    public static JobStore Open(string resultFolder, Action<string> warn)
    {
        var store = new JobStore(resultFolder, warn);
        store.Mend();
        return store;
    }

    public bool Contains(JobKey key) => Find(JobId.Of(key)) is not null;

    public JobOutput Read(JobKey key)
    {
        var id = JobId.Of(key);
        var place = Find(id) ?? throw new KeyNotFoundException($"The job ({key}) has not run.");
        return place.Pack.Read(id, place);
    }

    public void Add(JobKey key, JobOutput output)
    {
        var id = JobId.Of(key);
        var piece = Pack.Encode(id, output);
        lock (gate)
            places[id] = new Pack.Place(own, writer.Append(piece), piece.Length);
    }

    public void Flush()
    {
        lock (gate)
            writer.Flush();
    }

    /// <summary>Takes in what other processes have stored since the last look, in packs whose names start so.</summary>
    public void Refresh(string prefix)
    {
        lock (gate)
        {
            foreach (string path in Disk.Files(folder, $"{prefix}*.pack").Where(path => path != writer.FilePath))
            {
                if (!others.TryGetValue(path, out var pack))
                    others[path] = pack = new Pack(path);
                Index(pack);
            }
        }
    }

    /// <summary>Names damaged pieces and removes them, so that each is named once. No other process may be writing.</summary>
    public void Mend()
    {
        lock (gate)
        {
            foreach (var (path, pack) in others.Where(entry => entry.Value.IsDamaged).ToList())
            {
                if (pack.Mend(warn))
                    Index(pack);
                else
                    others.Remove(path);
            }
        }
    }

    public void Dispose() => writer.Dispose();

    private void Index(Pack pack) => pack.Scan().ForEach(piece => places[piece.Id] = piece.Place);

    private Pack.Place? Find(JobId id)
    {
        lock (gate)
            return places.TryGetValue(id, out var place) ? place : null;
    }
}
