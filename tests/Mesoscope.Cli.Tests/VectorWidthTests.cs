namespace Mesoscope.Cli.Tests;

internal sealed class VectorWidthTests
{
    [TestCase("plankton", "parameters = { V = 50, D2 = 2 }\nspace.length = 11")]
    [TestCase("bugs", "parameters.V = 4\nspace = { length = 0.6, cells = 48 }\nlangevin.scheme = 'dornic'")]
    public void EveryEngineGivesTheSameNumbersWithVectorsOf512Or256Or128Bits(string model, string keys)
    {
        using var tool = new Tool();
        tool.Write("e.toml", $$"""
            model = "{{model}}"
            levels = ["individual", "langevin", "full-langevin"]
            seed = 1
            study = { kind = "evolve", time = 2, replicas = 2 }
            {{keys}}
            """);
        var widest = Numbers("512");
        tool.Environment["DOTNET_EnableAVX512"] = "0";
        Assert.That(Numbers("256"), Is.EqualTo(widest));

        // The width that ARM processors have.
        tool.Environment["DOTNET_MaxVectorTBitWidth"] = "128";
        Assert.That(Numbers("128"), Is.EqualTo(widest));

        byte[][] Numbers(string folder)
        {
            tool.Succeed("run", "e.toml", "--out", folder);
            string[] snapshots = Directory.GetFiles(tool.PathOf($"{folder}/snapshots"));
            var files = snapshots.Order(StringComparer.Ordinal).Append(tool.PathOf($"{folder}/series.csv"));
            return [.. files.Select(File.ReadAllBytes)];
        }
    }
}
