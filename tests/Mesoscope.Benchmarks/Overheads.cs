using System.Diagnostics;
using Mesoscope.Studies.Jobs;
using static Mesoscope.Benchmarks.Markdown;

namespace Mesoscope.Benchmarks;

/// <summary>What a user pays beside the simulation.</summary>
internal static class Overheads
{
    private static readonly TimeSpan UsualInterval = TimeSpan.FromSeconds(5);

    /// <summary>
    /// Jobs are made to save early, and the time for which each then stands still is set against the usual interval. The
    /// difference of two whole runs would drown in their noise.
    /// </summary>
    public static void OfCheckpoints()
    {
        Table("Checkpoints", "Workload", "Cells", "Checkpoint (ms)", "Share of a long run");
        foreach (var (workload, cells, time) in ((Workload, int, double)[])
            [(Workload.Strang, 256, 100), (Workload.Strang, 2048, 3), (Workload.Bugs, 256, 200), (Workload.Bugs, 2048, 5),
                (Workload.Patches, 256, 20), (Workload.Patches, 2048, 1)])
        {
            using var session = new Session(workload.Sized(cells).Until(time));
            var stops = new List<TimeSpan>();
            while (stops.Count < 3)
                session.Add(1, checkpoints: TimeSpan.FromMilliseconds(10), wrap: job => new TimedJob(job, stops));
            var stop = stops.Order().ElementAt(stops.Count / 2);
            var runner = new LocalRunner(
                new MemoryJobStore(), (_, _) => throw new UnreachableException(), 1)
            { CheckpointInterval = UsualInterval };
            Row(workload.Name, $"{cells}²", Figure(stop.TotalMilliseconds),
                $"{100 * stop / (stop + runner.IntervalAfter(stop)):F2}%");
        }
    }

    public static void OfStarting()
    {
        Table("Start-up", "Experiment", "Whole run of the tool, with its report (s)");
        using var folder = new ScratchFolder();
        string file = folder.Write("tiny.toml", """
            model = "logistic"
            levels = ["individual", "langevin"]
            seed = 1
            [space]
            cells = 16
            [study]
            kind = "evolve"
            time = 1
            replicas = 2
            """);
        double best = Enumerable.Range(0, 3).Min(run =>
        {
            long start = Stopwatch.GetTimestamp();
            Child.Assembly("Mesoscope.Cli", ["run", file, "--out", Path.Combine(folder.Path, $"run-{run}")]);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        });
        Row("logistic at two levels on 16² cells", Figure(best));
    }

    /// <summary>Notes the time from each pause of a job until it goes on.</summary>
    private sealed class TimedJob(IJob job, List<TimeSpan> stops) : IJob
    {
        private long? pausedAt;

        public double Progress => job.Progress;

        public JobOutput? Run(CancellationToken pause)
        {
            if (pausedAt is { } since)
                stops.Add(Stopwatch.GetElapsedTime(since));
            var output = job.Run(pause);
            pausedAt = Stopwatch.GetTimestamp();
            return output;
        }

        public void Save(BinaryWriter writer) => job.Save(writer);

        public void Restore(BinaryReader reader) => job.Restore(reader);
    }
}
