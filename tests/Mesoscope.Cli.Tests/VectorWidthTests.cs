namespace Mesoscope.Cli.Tests;

internal sealed class VectorWidthTests
{
    [Test]
    public void PatchesAndFullLangevinGiveTheSameNumbersWithoutAvx512()
    {
        using var tool = new Tool();
        tool.Write("plankton.toml", """
            model = "plankton"
            levels = ["individual", "full-langevin"]
            seed = 1
            parameters = { V = 50, D2 = 2 }
            space = { dimensions = 2, length = 11 }
            study = { kind = "evolve", time = 2, replicas = 2 }
            """);
        tool.Succeed("run", "plankton.toml", "--out", "wide");
        tool.Environment["DOTNET_EnableAVX512"] = "0";
        tool.Succeed("run", "plankton.toml", "--out", "narrow");
        foreach (string file in new[] { "series.csv", "snapshots/individual-P.npy", "snapshots/full-langevin-P.npy" })
            Assert.That(Bytes($"narrow/{file}"), Is.EqualTo(Bytes($"wide/{file}")));

        byte[] Bytes(string file) => File.ReadAllBytes(tool.PathOf(file));
    }
}
