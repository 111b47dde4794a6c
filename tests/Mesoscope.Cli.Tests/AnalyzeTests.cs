namespace Mesoscope.Cli.Tests;

internal sealed class AnalyzeTests
{
    [Test]
    public void ASnapshotBringsItsBoxAndItsResultIsNeverReplaced()
    {
        using var tool = new Tool();
        tool.Write("own.toml", "model = \"logistic\"\nlevels = [\"individual\"]\nseed = 1\n"
            + "space = { length = 8, cells = 16 }\nparameters.V = 40\nstudy = { time = 1, replicas = 1 }");
        tool.Succeed("run", "own.toml", "--out", "own");
        tool.Succeed("analyze", "own/snapshots/individual-A.npy", "--out", "analysis");

        double Density(string folder, string level) => (double)tool.Summary(folder)["levels"]![level]!["density"]!["value"]!;
        Assert.That(Density("analysis", "individual-A"), Is.EqualTo(Density("own", "individual")).Within(1e-12));
        Assert.That(File.ReadAllText(tool.PathOf("analysis/report.html")), Does.Contain("periodic, of length 8"));

        Assert.That(tool.Run("analyze", "own/snapshots/individual-A.npy", "--out", "own").Status, Is.EqualTo(2));
        Assert.That((string?)tool.Summary("own")["kind"], Is.EqualTo("evolve"));
    }
}
