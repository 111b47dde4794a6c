using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Mesoscope.Fields;
using Mesoscope.Fields.Kernels;
using Mesoscope.Levels;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Tests.Fields.FieldModels;

namespace Mesoscope.Tests.Fields;

internal sealed class ReproducibleFieldTests
{
    private static readonly Dictionary<string, Setup> Setups = new()
    {
        ["strang"] = DirectedPercolation().In(Box(2, 150)),
        ["euler"] = DirectedPercolation().In(Box(3, 27, Boundary.Absorbing), new(0.1, Scheme.PechenikLevine, Integrator.Euler)),
        ["clipped"] =
            LevinSegel().In(Box(2, 141, Boundary.Reflecting), new(0.1, Scheme.Dornic, Integrator.Euler) { Clipped = [1] }),
        ["coupled"] = LevinSegel().In(Box(1, 20_001)),
        ["seed"] = Shnerb(1).In(Box(2, 99), new(0.1, Scheme.Dornic)).Seeded(5),
        ["bugs"] = TestModels.Bugs().In(new(2, 1.8, 144)),
        ["gaussian"] = TestModels.Bugs(kernel: "gaussian_neighbours").In(new(2, 1.5, 60)),
        ["dispersal"] = TestModels.Reactions(["A -> A + A@uniform(3) : 2 / (1 + neighbours(A, 1))", "A -> 0 : 1"])
            .In(Box(2, 45, Boundary.Reflecting)),
        ["formula"] = TestModels.Field("rho * max(0, exp(-rho) - 0.1) - rho^1.3 / (1 + rho)", "rho", 0.25).In(Box(2, 30)),
    };

    private static IEnumerable<string> Names => Setups.Keys;

    [TestCaseSource(nameof(Names))]
    public void ThreadsChangeNoBit(string name) =>
        Assert.That(Fingerprint(Setups[name].RunTo(3.05, threads: 3)), Is.EqualTo(Fingerprint(Setups[name].RunTo(3.05))));

    [TestCaseSource(nameof(Names))]
    public void ARestartIsANewRun(string name)
    {
        var used = Setups[name].RunTo(2, seed: 2);
        string other = Fingerprint(used);
        used.Restart(1);
        used.AdvanceTo(2);
        Assert.That(Fingerprint(used), Is.EqualTo(Fingerprint(Setups[name].RunTo(2))).And.Not.EqualTo(other));
    }

    [TestCaseSource(nameof(Names))]
    public void APausedAndRestoredRunGoesOnWithTheSameBits(string name)
    {
        ISimulation run = Setups[name].RunTo(0), other = Setups[name].RunTo(1, seed: 2);
        for (var pause = TimeSpan.FromMilliseconds(0.1); ; pause *= 1.5)
        {
            using var timer = new CancellationTokenSource(pause);
            bool isDone = run.AdvanceTo(12.34, timer.Token);
            other.Restore(new BinaryReader(new MemoryStream(Saved(run))));
            (run, other) = (other, run);
            if (isDone)
                break;
        }
        var straight = Setups[name].RunTo(12.34);
        run.AdvanceTo(13);
        straight.AdvanceTo(13);
        Assert.That(Fingerprint(run), Is.EqualTo(Fingerprint(straight)));
    }

    /// <summary>A restored run has not seen the earlier fields. A huge one makes any trace of them visible.</summary>
    [Test]
    public void AFastTransformKeepsNoTraceOfEarlierFields(
        [Values(1, 2, 3)] int dimensions, [Values(12, 13, 16)] int cells, [Values] Boundary boundary)
    {
        var lattice = new Lattice(new(dimensions, cells, cells, boundary));
        double[] LastOf(params double[] scales)
        {
            var convolution = new SpectralConvolution(KernelWeights.Of(Kernel.Gaussian(1), lattice.Space), lattice);
            PackBuffer field = lattice.NewBuffer(), result = new(lattice.Packs * PackBuffer.Lanes);
            foreach (double scale in scales)
            {
                lattice.CopyIn([.. Enumerable.Range(0, lattice.Space.Sites).Select(site => scale * (1 + site % 7))], field);
                convolution.Convolve(field);
            }
            convolution.Read(lattice.AllPacks(), result);
            return result.Values.ToArray();
        }
        Assert.That(LastOf(1e100, 1), Is.EqualTo(LastOf(1)));
    }

    /// <summary>The same hashes must come out with DOTNET_EnableAVX512=0, and on any other processor.</summary>
    [TestCase("strang", "9D9F2AC838701291")]
    [TestCase("clipped", "B52B5329D320DCCF")]
    [TestCase("seed", "F67F84C3F8871C8B")]
    [TestCase("formula", "588CF1A8AF3C3D8C")]
    public void TheWidthOfTheVectorsChangesNoBit(string name, string hash) =>
        Assert.That(Fingerprint(Setups[name].RunTo(3)), Is.EqualTo(hash));

    [TestCaseSource(nameof(Names))]
    public void StepsAllocateNothing(string name)
    {
        // A program is compiled when it is first needed, which may be late in a run.
        var run = Setups[name].RunTo(7.4);
        run.Restart(1);
        long Allocated(double time)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            run.AdvanceTo(time);
            _ = (run.MeanDensity(0), run.Occupancy(0.5));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A collection in the background can add some kilobytes to one reading.
        Assert.That(Math.Min(Allocated(4.2), Allocated(7.4)), Is.Zero);
    }

    [Test]
    public void OneFieldTakesAtMost64BytesASite([Values("neighbours", "gaussian_neighbours")] string kernel)
    {
        Setup setup = TestModels.Bugs(kernel: kernel).In(new(2, 6.4, 512));
        setup.RunTo(0.1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        setup.RunTo(0.1);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(64L * setup.Space.Sites));
    }

    [Test]
    public void TheStateOfAnotherLatticeOrOneCutShortIsRefused()
    {
        var run = Setups["formula"].RunTo(1);
        byte[] saved = Saved(run);
        var other = Setups["strang"].RunTo(0);
        Assert.That(() => other.Restore(new BinaryReader(new MemoryStream(saved))), Throws.TypeOf<InvalidDataException>());
        Assert.That(() => run.Restore(new BinaryReader(new MemoryStream(saved[..^1]))), Throws.TypeOf<EndOfStreamException>());
    }

    private static byte[] Saved(ISimulation run)
    {
        using var stream = new MemoryStream();
        run.Save(new BinaryWriter(stream));
        return stream.ToArray();
    }

    private static string Fingerprint(ISimulation run)
    {
        double[] numbers =
        [
            .. ((LatticeSnapshot)run.Observe()).Densities.SelectMany(grid => grid), run.MeanDensity(0), run.Time, run.Work,
            .. run.Tallies.Select(tally => (double)tally.Count),
        ];
        return Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(numbers.AsSpan())))[..16];
    }
}
