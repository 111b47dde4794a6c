namespace Mesoscope.Studies.Jobs;

/// <summary>Keeps the outputs of finished jobs. Several threads may use it at once.</summary>
internal interface IJobStore
{
    /// <summary>Where unfinished jobs are saved; null if they are not.</summary>
    Checkpoints? Checkpoints { get; }

    bool Contains(JobKey key);

    /// <summary>A copy of a finished job's output.</summary>
    JobOutput Read(JobKey key);

    /// <summary>Stores an output, which from then on outlasts the process.</summary>
    void Add(JobKey key, JobOutput output);

    /// <summary>Makes what was added outlast a power cut too.</summary>
    void Flush();
}
