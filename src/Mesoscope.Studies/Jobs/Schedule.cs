namespace Mesoscope.Studies.Jobs;

/// <summary>
/// Hands out the jobs of a round and foresees its end. Jobs of one task and level form a group, whose cost is measured as they
/// run. Every group is tried early, and then the dearest goes first, so that no long job is left to run alone at the end.
/// </summary>
internal sealed class Schedule
{
    private readonly Lock gate = new();
    private readonly List<Turn> running = [];
    private readonly List<Group> groups;
    private readonly IReadOnlyDictionary<JobKey, double> saved;
    private readonly TimeProvider clock;

    /// <param name="saved">The fraction that earlier runs did of the jobs that have a checkpoint.</param>
    public Schedule(IEnumerable<JobKey> pending, IReadOnlyDictionary<JobKey, double> saved, TimeProvider clock)
    {
        (this.saved, this.clock) = (saved, clock);
        groups = [.. pending.GroupBy(key => (key.Task, key.Level)).Select(keys => new Group(new Queue<JobKey>(keys))
        {
            WorkWaiting = keys.Sum(key => 1 - saved.GetValueOrDefault(key)),
        })];
    }

    /// <summary>The next job to run, or null if none is waiting.</summary>
    public Turn? Take()
    {
        lock (gate)
        {
            var group = groups.Where(group => group.Waiting.Count > 0)
                .MaxBy(group => (!group.IsTried, Cost(group) ?? double.MaxValue));
            if (group is null)
                return null;
            var key = group.Waiting.Dequeue();
            var turn = new Turn(key, group, saved.GetValueOrDefault(key), clock.GetTimestamp());
            group.IsTried = true;
            group.WorkWaiting -= 1 - turn.ProgressAtStart;
            running.Add(turn);
            return turn;
        }
    }

    public void Finish(Turn turn)
    {
        lock (gate)
        {
            running.Remove(turn);
            turn.Group.Seconds += SecondsOf(turn);
            turn.Group.WorkDone += 1 - turn.ProgressAtStart;
        }
    }

    /// <param name="total">The jobs of the round, with those that earlier runs finished.</param>
    /// <param name="workers">How many jobs run side by side.</param>
    public RoundProgress Report(string title, int total, int workers)
    {
        lock (gate)
        {
            int unfinished = running.Count + groups.Sum(group => group.Waiting.Count);
            double workLeft = running.Sum(turn => 1 - turn.Progress) + groups.Sum(group => group.WorkWaiting);
            double fraction = unfinished == 0 ? 1 : Math.Clamp(1 - workLeft / total, 0, 1);
            var timeLeft = unfinished == 0 ? TimeSpan.Zero : TimeLeft(workers);
            return new RoundProgress(title, total - unfinished, total, fraction, timeLeft);
        }
    }

    private TimeSpan? TimeLeft(int workers)
    {
        if (groups.Average(Cost) is not { } meanCost)
            return null;
        var rests = running.ConvertAll(turn => (1 - turn.Progress) * (Cost(turn.Group) ?? meanCost));
        double waiting = groups.Sum(group => group.WorkWaiting * (Cost(group) ?? meanCost));
        double seconds = Math.Max((waiting + rests.Sum()) / workers, rests.DefaultIfEmpty().Max());
        return seconds < TimeSpan.MaxValue.TotalSeconds / 2 ? TimeSpan.FromSeconds(seconds) : null;
    }

    /// <summary>Seconds for a whole job, from the work of this run alone.</summary>
    private double? Cost(Group group)
    {
        var (seconds, work) = (group.Seconds, group.WorkDone);
        foreach (var turn in running.Where(turn => turn.Group == group))
            (seconds, work) = (seconds + SecondsOf(turn), work + Math.Max(0, turn.Progress - turn.ProgressAtStart));
        return work > 0 ? seconds / work : null;
    }

    private double SecondsOf(Turn turn) => clock.GetElapsedTime(turn.Started).TotalSeconds;

    /// <summary>A job's time on a thread.</summary>
    internal sealed class Turn(JobKey key, Group group, double progressAtStart, long started)
    {
        public JobKey Key => key;

        public Group Group => group;

        public double ProgressAtStart => progressAtStart;

        public long Started => started;

        /// <summary>Set once the job is made and restored.</summary>
        public IJob? Job { get; set; }

        public double Progress => Job?.Progress is >= 0 and var progress ? Math.Min(progress, 1) : progressAtStart;
    }

    /// <summary>Work is counted in whole jobs.</summary>
    internal sealed class Group(Queue<JobKey> waiting)
    {
        public Queue<JobKey> Waiting => waiting;

        public bool IsTried { get; set; }

        public double WorkWaiting { get; set; }

        public double WorkDone { get; set; }

        public double Seconds { get; set; }
    }
}
