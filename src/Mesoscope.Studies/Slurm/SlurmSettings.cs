namespace Mesoscope.Studies.Slurm;

/// <summary>The <c>[slurm]</c> table. It changes no number. Whatever is null is left to the cluster's defaults.</summary>
internal sealed record SlurmSettings
{
    public string? Partition { get; init; }

    public string? Account { get; init; }

    /// <summary>The time limit of a task, as sbatch writes it.</summary>
    public string? Time { get; init; }

    /// <summary>The memory of a task, as sbatch writes it.</summary>
    public string? Memory { get; init; }

    /// <summary>The processors of a task.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The most tasks that run at once.</summary>
    public int? MaxRunning { get; init; }

    /// <summary>How often a job is submitted again after tasks that ended without finishing anything.</summary>
    public int Retries { get; init; } = 5;
}
