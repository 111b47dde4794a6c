using Mesoscope.Studies.Jobs;

namespace Mesoscope.Studies.Tests.Jobs;

internal sealed class ScheduleTests
{
    [Test]
    public void EachLevelIsTriedAndThenTheDearestGoesFirst()
    {
        var clock = new Clock();
        var schedule = new Schedule(
            [.. WalkJob.Keys(3, Level.Langevin), .. WalkJob.Keys(3)], new Dictionary<JobKey, double>(), clock);
        Assert.That(schedule.Report("", 6, 1).TimeLeft, Is.Null);
        foreach (int seconds in new[] { 1, 100 })
        {
            var turn = schedule.Take()!;
            clock.Seconds += seconds;
            schedule.Finish(turn);
        }

        Assert.That(schedule.Report("", 6, 1).TimeLeft, Is.EqualTo(TimeSpan.FromSeconds(202)));
        Assert.That(schedule.Take()!.Key.Level, Is.EqualTo(Level.Individual));
    }

    [Test]
    public void EarlierWorkCountsAsDoneButNotAsSpeed()
    {
        var (clock, keys) = (new Clock(), WalkJob.Keys(2));
        var schedule = new Schedule(keys, new Dictionary<JobKey, double> { [keys[0]] = 0.75 }, clock);
        Assert.That(schedule.Report("", 10, 1).Fraction, Is.EqualTo(0.875));

        var turn = schedule.Take()!;
        clock.Seconds += 5;
        schedule.Finish(turn);
        Assert.That(
            schedule.Report("round", 10, 1), Is.EqualTo(new RoundProgress("round", 9, 10, 0.9, TimeSpan.FromSeconds(20))));
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
