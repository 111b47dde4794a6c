using System.Collections.Concurrent;

namespace Mesoscope.Studies.Jobs;

/// <summary>A store that touches no files, and so keeps no checkpoints.</summary>
internal sealed class MemoryJobStore : IJobStore
{
    private readonly ConcurrentDictionary<JobKey, byte[]> outputs = new();

    public Checkpoints? Checkpoints => null;

    public bool Contains(JobKey key) => outputs.ContainsKey(key);

    public JobOutput Read(JobKey key) => JobOutput.Read(new BinaryReader(new MemoryStream(outputs[key])));

    public void Add(JobKey key, JobOutput output)
    {
        using var bytes = new MemoryStream();
        output.Write(new BinaryWriter(bytes));
        outputs[key] = bytes.ToArray();
    }

    public void Flush()
    {
    }
}
