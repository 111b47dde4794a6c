using Mesoscope.Studies.Jobs;

namespace Mesoscope.Studies.Tests.Jobs;

internal sealed class FolderLockTests : FolderFixture
{
    [Test]
    public void ASecondRunIsRefusedUntilTheFirstEnds()
    {
        using (FolderLock.Acquire(Folder))
            Assert.That(TakeLock, Throws.TypeOf<InputException>().With.Message.Contains($"process {Environment.ProcessId}"));
        Assert.That(TakeLock, Throws.Nothing);
    }

    [Test]
    public void AnotherMachineHoldsTheFolderOnlyWhileItsHeartBeats()
    {
        void Beat() => AtomicFile.WriteText(Path.Combine(Folder, "jobs", "owner"), $"login2\n7\n{Guid.NewGuid()}\n");
        Beat();
        var attempt = Task.Run(TakeLock);
        while (Task.WaitAny([attempt], 50) < 0)
            Beat();
        Assert.That(attempt.Exception?.InnerException, Is.TypeOf<InputException>().With.Message.Contains("login2"));
        Assert.That(TakeLock, Throws.Nothing);
    }

    private void TakeLock() => FolderLock.Acquire(Folder).Dispose();
}
