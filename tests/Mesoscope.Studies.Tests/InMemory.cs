using System.Text;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Kinds;
using Mesoscope.Studies.Results;
using Mesoscope.Studies.Running;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Tests;

/// <summary>Reads and runs experiments without touching a file.</summary>
internal static class InMemory
{
    /// <param name="settings">As after <c>--set</c>.</param>
    public static Experiment Read(string experiment, string? model = null, params string[] settings) =>
        ExperimentReader.Read(ExperimentSource.Of(
        TomlReader.Read(experiment, "e.toml"),
        settings.Select(setting => setting.Split('=', 2)).Select(parts => new Setting(parts[0], parts[1])),
        model is null ? null : ModelFile.Parse(model, "m.toml")));

    public static Summary Run(this Experiment experiment, int threads = 1)
    {
        Preflight.Check(experiment, threads);
        return new ExperimentRun(experiment, new LocalRunner(new MemoryJobStore(), JobCatalog.Factory(experiment), threads),
            threads).Run(null, default);
    }

    public static string Json(this Summary summary)
    {
        using var stream = new MemoryStream();
        SummaryWriter.Write(stream, summary);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
