using System.Collections.Concurrent;
using Mesoscope.Studies.Jobs;

namespace Mesoscope.Studies.Tests.Jobs;

internal sealed class LocalRunnerTests : FolderFixture
{
    private static readonly JobKey[] Keys = WalkJob.Keys(4);

    [Test]
    public void ManyJobsMakeOneFileAndRunOnceEach([Values(1, 3)] int threads)
    {
        var keys = WalkJob.Keys(2000);
        Assert.That(StepsToFinish([.. keys[..500], keys[0]], threads), Is.EqualTo(500 * WalkJob.Steps));
        Assert.That(Files("*"), Has.One.Items);
        Assert.That(StepsToFinish(keys, threads), Is.EqualTo(1500 * WalkJob.Steps));
        Assert.That(Reports[^1], Is.EqualTo(new RoundProgress("walks", 2000, 2000, 1, TimeSpan.Zero)));
    }

    [Test]
    public void AStoreInMemoryGivesTheSameOutputs()
    {
        var runner = new LocalRunner(new MemoryJobStore(), (key, _) => new WalkJob(key), 2);
        runner.Run("walks", Keys, default);
        WalkJob.AssertOutputs(Keys, runner.Read);
    }

    [TestCase(2, new[] { 2, 3 })]
    [TestCase(6, new[] { 1, 1, 1, 1, 1 })]
    public void SpareThreadsGoToTheJobs(int jobs, int[] shares)
    {
        var given = new ConcurrentQueue<int>();
        using var allStarted = new ManualResetEventSlim();
        IJob Make(JobKey key, int threads)
        {
            given.Enqueue(threads);
            if (given.Count >= shares.Length)
                allStarted.Set();
            allStarted.Wait();
            return new WalkJob(key);
        }

        new LocalRunner(new MemoryJobStore(), Make, 5).Run("walks", WalkJob.Keys(jobs), default);
        Assert.That(given.Take(shares.Length), Is.EquivalentTo(shares));
    }

    [Test]
    public void AnInterruptedJobGoesOnFromItsLastStep()
    {
        InterruptAfterFourSteps();
        Assert.That(StepsToFinish(Keys), Is.EqualTo(Keys.Length * WalkJob.Steps - 4));
        Assert.That(Reports[0].Fraction, Is.EqualTo(0.1).Within(1e-12));
        Assert.That(Files("*.checkpoint"), Is.Empty);
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void TheClockSavesAJobThatLaterDiesWithoutWarning()
    {
        static void WaitForTheClockThenDie(int step, CancellationToken pause)
        {
            if (step == 0)
                pause.WaitHandle.WaitOne();
            if (step == 1)
                throw new InvalidOperationException();
        }

        using (var store = Open())
        {
            var runner = new LocalRunner(store, (key, _) => new WalkJob(key, WaitForTheClockThenDie), 1)
            {
                CheckpointInterval = TimeSpan.FromMilliseconds(1),
            };
            Assert.That(() => runner.Run("walks", Keys, default), Throws.InvalidOperationException);
        }
        Assert.That(StepsToFinish(Keys), Is.EqualTo(Keys.Length * WalkJob.Steps - 1));
    }

    [TestCase(0.01, 5)]
    [TestCase(0.1, 5)]
    [TestCase(1, 50)]
    public void TheIntervalGrowsOnlyWhereSavingWouldCostOverTwoPercent(double saving, double interval)
    {
        var runner = new LocalRunner(new MemoryJobStore(), (key, _) => new WalkJob(key), 1);
        Assert.That(runner.IntervalAfter(TimeSpan.FromSeconds(saving)), Is.EqualTo(TimeSpan.FromSeconds(interval)));
    }

    [Test]
    public void ADamagedCheckpointIsNamedAndItsJobStartsAgain([Values(0, 5, 30, 50, 60, 90)] int offset, [Values] bool truncate)
    {
        InterruptAfterFourSteps();
        string path = Files("*.checkpoint").Single();
        byte[] bytes = File.ReadAllBytes(path);
        bytes[offset] ^= 0x40;
        File.WriteAllBytes(path, truncate ? bytes[..offset] : bytes);

        Assert.That(StepsToFinish(Keys), Is.EqualTo(Keys.Length * WalkJob.Steps));
        Assert.That(Warnings, Has.One.Items.And.One.Contains(path));
    }

    [Test]
    public void AFailureStopsAndSavesTheOtherJobs()
    {
        var failure = new RunFailedException("The field blew up.");
        using var started = new ManualResetEventSlim();
        void Fail(int step, CancellationToken pause)
        {
            started.Wait(pause);
            throw failure;
        }

        void WaitToBeStopped(int step, CancellationToken pause)
        {
            started.Set();
            pause.WaitHandle.WaitOne();
        }

        using (var store = Open())
        {
            var runner = new LocalRunner(store, (key, _) => new WalkJob(key, key == Keys[0] ? Fail : WaitToBeStopped), 2)
            {
                CheckpointInterval = TimeSpan.FromHours(1),
            };
            Assert.That(() => runner.Run("walks", Keys, default), Throws.Exception.SameAs(failure));
        }
        Assert.That(StepsToFinish(Keys), Is.EqualTo(Keys.Length * WalkJob.Steps - 1));
    }

    private void InterruptAfterFourSteps()
    {
        using var interrupt = new CancellationTokenSource();
        void Interrupt(int step, CancellationToken pause)
        {
            if (step == 3)
                interrupt.Cancel();
        }

        using var store = Open();
        var runner = new LocalRunner(store, (key, _) => new WalkJob(key, Interrupt), 1);
        Assert.That(() => runner.Run("walks", Keys, interrupt.Token), Throws.InstanceOf<OperationCanceledException>());
    }

    /// <summary>Runs the jobs to the end, checks their outputs, and counts the steps that it took.</summary>
    private int StepsToFinish(JobKey[] keys, int threads = 1)
    {
        int steps = 0;
        using var store = Open();
        var runner = new LocalRunner(
            store, (key, _) => new WalkJob(key, (_, _) => Interlocked.Increment(ref steps)), threads, this);
        runner.Run("walks", keys, default);
        WalkJob.AssertOutputs(keys, runner.Read);
        return steps;
    }
}
