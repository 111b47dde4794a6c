using Mesoscope.Sampling;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Tests.Jobs;

/// <summary>A short random walk, whose end shows any step that was lost or taken twice.</summary>
/// <param name="beforeStep">Lets a test count, fail or interrupt at a step.</param>
internal sealed class WalkJob(JobKey key, Action<int, CancellationToken>? beforeStep = null) : IJob
{
    public const int Steps = 10;
    private readonly RandomStream random = new(key.Seed(1));
    private int step;
    private double position;

    public double Progress => (double)step / Steps;

    public static JobKey[] Keys(int count, Level level = Level.Individual) =>
        [.. Enumerable.Range(0, count).Select(job => new JobKey("walk", level, [new Setting("parameters.μ", job / 2)], job % 2))];

    public static JobOutput OutputOf(JobKey key) => new WalkJob(key).Run(default)!;

    public static void AssertOutputs(IEnumerable<JobKey> keys, Func<JobKey, JobOutput> read) => Assert.That(
        keys.Select(key => read(key).Arrays["position"][0]), Is.EqualTo(keys.Select(key => OutputOf(key).Arrays["position"][0])));

    public JobOutput? Run(CancellationToken pause)
    {
        while (step < Steps)
        {
            beforeStep?.Invoke(step, pause);
            position += random.NextNormal();
            if (++step < Steps && pause.IsCancellationRequested)
                return null;
        }
        return new JobOutput { Arrays = { ["position"] = [position] } };
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(step);
        writer.Write(position);
        random.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (step, position) = (reader.ReadInt32(), reader.ReadDouble());
        random.Restore(reader);
    }
}
