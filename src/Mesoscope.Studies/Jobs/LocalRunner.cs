using System.Diagnostics;
using System.Globalization;
using System.Runtime.ExceptionServices;

namespace Mesoscope.Studies.Jobs;

/// <summary>Runs jobs on this machine's threads, saving the long ones as they go.</summary>
/// <param name="progress">Told on the calling thread, at the start and the end of a round and ten times a second between.</param>
internal sealed class LocalRunner(IJobStore store, JobFactory factory, int threads, IProgress<RoundProgress>? progress = null)
    : IJobRunner
{
    private const string IntervalVariable = "MESOSCOPE_CHECKPOINT_SECONDS";
    private const double LargestShareOfSaving = 0.02;
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(0.1);

    /// <summary>The time between a job's checkpoints, unless saving is slow.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(
        double.TryParse(Environment.GetEnvironmentVariable(IntervalVariable), CultureInfo.InvariantCulture, out double seconds)
        && seconds is > 0 and < 1e6 ? seconds : 5);

    public JobOutput Read(JobKey key) => store.Read(key);

    public void Run(string title, IReadOnlyList<JobKey> keys, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var pending = keys.Where(key => !store.Contains(key)).Distinct().ToList();
        var saved = store.Checkpoints?.Find(keys) ?? [];
        foreach (var finished in saved.Keys.Where(store.Contains))
            store.Checkpoints!.Remove(finished);

        var schedule = new Schedule(pending, saved, TimeProvider.System);
        int workers = Math.Min(threads, pending.Count);
        void Report() => progress?.Report(schedule.Report(title, keys.Count, workers));
        void Work(int worker, CancellationToken stop)
        {
            int share = threads / workers + (worker < threads % workers ? 1 : 0);
            while (!stop.IsCancellationRequested && schedule.Take() is { } turn)
            {
                if (Complete(turn, saved.ContainsKey(turn.Key), share, stop))
                    schedule.Finish(turn);
            }
        }

        Report();
        RunSideBySide(workers, Work, Report, cancellation);
        store.Flush();
        cancellation.ThrowIfCancellationRequested();
        Report();
    }

    /// <summary>The time to work after a save that took <paramref name="saving"/>.</summary>
    public TimeSpan IntervalAfter(TimeSpan saving) =>
        saving / LargestShareOfSaving > CheckpointInterval ? saving / LargestShareOfSaving : CheckpointInterval;

    /// <summary>The first exception stops all workers, and is thrown once they have saved their jobs.</summary>
    private static void RunSideBySide(
        int workers, Action<int, CancellationToken> work, Action report, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? failure = null;
        void Guard(Action action)
        {
            try
            {
                action();
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                stop.Cancel();
            }
        }

        // Threads of their own leave the pool free for the timers that pause them, and for the jobs' own parallel loops.
        var crew = Enumerable.Range(0, workers)
            .Select(worker => new Thread(() => Guard(() => work(worker, stop.Token)))).ToList();
        crew.ForEach(thread => thread.Start());
        foreach (var thread in crew)
        {
            while (!thread.Join(ReportInterval))
                Guard(report);
        }
        failure?.Throw();
    }

    /// <summary>Runs a job to its end and stores its output, or saves it and returns false once told to stop.</summary>
    private bool Complete(Schedule.Turn turn, bool hasCheckpoint, int share, CancellationToken stop)
    {
        var job = factory(turn.Key, share);
        if (hasCheckpoint && !store.Checkpoints!.TryRestore(turn.Key, job))
            job = factory(turn.Key, share);
        turn.Job = job;

        var interval = store.Checkpoints is null ? Timeout.InfiniteTimeSpan : CheckpointInterval;
        JobOutput? output;
        while ((output = RunFor(job, interval, stop)) is null)
        {
            long start = Stopwatch.GetTimestamp();
            store.Checkpoints?.Save(turn.Key, job);
            hasCheckpoint = true;
            if (stop.IsCancellationRequested)
                return false;
            interval = IntervalAfter(Stopwatch.GetElapsedTime(start));
        }

        store.Add(turn.Key, output);
        if (hasCheckpoint)
        {
            store.Flush();
            store.Checkpoints?.Remove(turn.Key);
        }
        return true;
    }

    private static JobOutput? RunFor(IJob job, TimeSpan interval, CancellationToken stop)
    {
        using var pause = CancellationTokenSource.CreateLinkedTokenSource(stop);
        pause.CancelAfter(interval);
        return job.Run(pause.Token);
    }
}
