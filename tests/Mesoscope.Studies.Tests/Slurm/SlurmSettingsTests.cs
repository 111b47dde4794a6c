using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Tests.Slurm;

internal sealed class SlurmSettingsTests
{
    [Test]
    public void TheCommandLineNeedsNoQuotes() => Assert.That(
        Read(("partition", "long,short"), ("account", "0417"), ("time", "02:00:00"), ("memory", "4 GB"), ("max_running", "7")),
        Is.EqualTo(
            new SlurmSettings { Partition = "long,short", Account = "0417", Time = "02:00:00", Memory = "4G", MaxRunning = 7 }));

    [Test]
    public void EveryFormOfTimeThatSbatchTakesIsPassedOn(
        [Values("90", "1:30", "1:30:00", "2-12", "2-12:30", "2-12:30:00")] string time) =>
        Assert.That(Read(("time", time)).Time, Is.EqualTo(time));

    [TestCase("time", "2h")]
    [TestCase("time", "1.5")]
    [TestCase("memory", "1.5G")]
    [TestCase("partition", "\"\"")]
    [TestCase("max_running", "0")]
    [TestCase("partiton", "long")]
    public void AWrongSettingIsRefusedByName(string key, string value) =>
        Assert.That(() => Read((key, value)), Throws.TypeOf<InputException>().With.Message.Contains(key));

    private static SlurmSettings Read(params (string Key, string Value)[] settings) => Experiment.Parse(
        "model = \"logistic\"", "test.toml", settings.Select(one => new Setting($"slurm.{one.Key}", one.Value))).Slurm;
}
