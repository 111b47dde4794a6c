using Mesoscope.Measurement;
using Mesoscope.Measurement.Spectra;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement;

internal sealed class WavelengthTests
{
    private static readonly Dictionary<string, Func<double, double>> Patternless = new()
    {
        ["white"] = _ => 1,
        ["falling"] = k => 1 / (0.25 + k * k),
        ["rising"] = k => k * k / (0.25 + k * k),
    };

    /// <summary>Cells per axis, replicas, frames, and the modes' memory against k.</summary>
    private static readonly Dictionary<string, (int[] Cells, int Replicas, int Frames, Func<double, double> Memory)> Data = new()
    {
        ["one snapshot of a ring"] = ([128], 1, 1, _ => 0),
        ["one snapshot of a plane"] = ([48, 48], 1, 1, _ => 0),
        ["one run, fast modes"] = ([64], 1, 48, _ => 0),
        ["one run, slow modes"] = ([64], 1, 48, _ => 0.9),
        ["one run, diffusing modes"] = ([64], 1, 48, k => Math.Exp(-k * k)),
        ["one run, slowly diffusing modes"] = ([32], 1, 100, k => Math.Exp(-0.1 * k * k)),
        ["one run, frozen"] = ([64], 1, 48, _ => 1),
        ["four runs, diffusing modes"] = ([32], 4, 24, k => Math.Exp(-k * k)),
    };

    [Test]
    public void PatternlessDataRarelyShowsAPeak()
    {
        // 15 in 300 is the stated 5%.
        foreach (var (name, found) in FalsePeaks(trials: 300))
            Assert.That(found, Is.LessThanOrEqualTo(15), name);
    }

    [Test]
    [Explicit("Prints the rates that the manual quotes.")]
    public void FalsePeakRates()
    {
        foreach (var (name, found) in FalsePeaks(trials: 4000))
        {
            TestContext.Out.WriteLine($"{name}: {found / 40.0:F2}%");
            Assert.That(found, Is.LessThanOrEqualTo(200), name);
        }
    }

    [Test]
    public void PoissonPointsRarelyShowAPeakAndAreUniform([Values] bool isPeriodic)
    {
        var (box, random) = (Samples.UnitCells(isPeriodic, 16, 16), new RandomStream(1));
        int others = Enumerable.Range(0, 200).Select(_ => Samples.SpectraOf(Census.Of(Samples.Poisson(box, 200, random), box)))
            .Count(samples => Phases.Classify(samples, isStable: true, countsIndividuals: true) != Phase.Uniform);
        Assert.That(others, Is.LessThanOrEqualTo(10));
    }

    [Test]
    public void RandomClumpsArePatchyWithoutAWavelength()
    {
        var (box, random) = (Samples.UnitCells(true, 64, 64), new RandomStream(1));
        var samples =
            Samples.SpectraOf(Census.Of(Samples.Offspring(Samples.Poisson(box, 100, random), box, 20, spread: 1, random), box));
        Assert.That(Phases.Classify(samples, isStable: true, countsIndividuals: true), Is.EqualTo(Phase.Patchy));
    }

    [Test]
    public void RoundOffHasNoWavelength()
    {
        double[] counts = [.. Enumerable.Range(0, 64).Select(site => 1 + 1e-14 * double.CosPi(site / 4.0))];
        Assert.That(Measure(Samples.SpectraOf(new Census(Samples.UnitCells(true, 64), counts, false))).IsAbsent);
    }

    [Test]
    public void OnlyAmpleDataRulesAPeakOut()
    {
        var (shells, random) = (ShellsOf([64]), new RandomStream(1));
        Assert.That(Measure(Samples.GaussianField(shells, Patternless["falling"], _ => 0, 4, 48, random)).IsAbsent, Is.True);
        Assert.That(Measure(Samples.GaussianField(shells, Patternless["white"], _ => 0, 1, 1, random)).IsAbsent, Is.False);
    }

    [TestCase(true, 5, 3, 1e-4)]
    [TestCase(true, 2, 0, 1e-4)]
    [TestCase(false, 7.3, 2.6, 0.01)]
    public void AWaveBetweenTheShellsHasItsOwnWavelength(bool isPeriodic, double across, double up, double accuracy)
    {
        var box = Samples.UnitCells(isPeriodic, 60, 60);
        double[] counts = [.. Enumerable.Range(0, 3600)
            .Select(site => 2 + Math.Cos(1 + Math.Tau * (across * (site % 60) + up * (site / 60)) / 60))];
        double exact = 60 / double.Hypot(across, up);
        Assert.That(
            Measure(Samples.SpectraOf(new Census(box, counts, false))).Estimate!.Value,
            Is.EqualTo(exact).Within(accuracy * exact));
    }

    [Test]
    public void ALatticeOfPointsHasTheSpacingOfItsRowsAndNotOfAHarmonic([Values] bool isPeriodic)
    {
        var (points, box) = Samples.Triangular(14, 16, isPeriodic);
        var wavelength = Measure(Samples.SpectraOf(Census.Of(points, box))).Estimate!;
        Assert.That(wavelength.Value, Is.EqualTo(Math.Sqrt(0.75)).Within(wavelength.Error));
        Assert.That(wavelength.Error, Is.LessThan(0.02));
    }

    [Test]
    public void ACoarseningPatternIsNotYetStationary()
    {
        var shells = ShellsOf([512]);
        Spectrum At(int frame) =>
            new(1e4, [.. shells.Wavenumbers.Select(k => Math.Exp(-Math.Pow((k - 1 + 0.02 * frame) / 0.05, 2)))],
                new double[shells.Count]);
        Spectrum[] frames = [.. Enumerable.Range(0, 20).Select(At)];
        Assert.That(
            Measure(new(shells, hasShotNoise: false, [frames, frames, frames, frames])).Reason,
            Does.StartWith("not yet stationary: it rises"));
    }

    [TestCase(1, 48, 256)]
    [TestCase(2, 48, 128)]
    [TestCase(4, 24, 128)]
    [TestCase(1, 1, 96, 96)]
    public void ABroadSkewedPeakIsFoundAndItsIntervalCoversTheTruth(int replicas, int frames, params int[] cells)
    {
        // A Gaussian kernel's spectrum, which peaks at k² = (2/s²) ln(mu s² / 2D).
        static double S(double k) => 1 / (0.3 * k * k + Math.Exp(-8 * k * k));
        double exact = 2 * Math.PI / Math.Sqrt(Math.Log(8 / 0.3) / 8);
        var (shells, random) = (ShellsOf(cells), new RandomStream(1));
        Estimate[] found = [.. Enumerable.Range(0, 100)
            .Select(_ => Measure(
                Samples.GaussianField(shells, S, _ => 0.5, replicas, frames, random)).Estimate).OfType<Estimate>()];
        int missed = found.Count(wavelength => Math.Abs(wavelength.Value - exact) > wavelength.Margin);

        Assert.That(found, Has.Length.GreaterThanOrEqualTo(90));
        Assert.That(missed, Is.LessThanOrEqualTo(11));
        Assert.That(found.Average(wavelength => wavelength.Error), Is.LessThan(0.1 * exact));
    }

    private static Quantity Measure(SpectrumSamples samples) => Wavelength.Of(samples, wavelength => 0.05 * wavelength);

    private static Shells ShellsOf(int[] cells) => new StructureFactor(Samples.UnitCells(true, cells), ofPoints: false).Shells;

    private static IEnumerable<(string Name, int Found)> FalsePeaks(int trials) =>
        from spectrum in Patternless
        from data in Data
        let shells = ShellsOf(data.Value.Cells)
        let random = new RandomStream(RandomStream.Derive(1, spectrum.Key + data.Key))
        select ($"{spectrum.Key}, {data.Key}", Enumerable.Range(0, trials).Count(_ => PeakTest.Find(
            Samples.GaussianField(
                shells, spectrum.Value, data.Value.Memory, data.Value.Replicas, data.Value.Frames, random)) is not null));
}
