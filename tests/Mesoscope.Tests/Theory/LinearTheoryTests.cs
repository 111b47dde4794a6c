using Mesoscope.Models;
using Mesoscope.Theory;

namespace Mesoscope.Tests.Theory;

internal sealed class LinearTheoryTests
{
    private static readonly Space Ring = new(1, 32, 32);

    [TestCase(1, 84.20, 1.5407)]
    [TestCase(2, 185.19, 1.3147)]
    [TestCase(3, 363.82, 1.1532)]
    public void TopHatCompetitionBecomesUnstableAtTheKnownThreshold(
        int dimensions, double muRSquaredOverD, double wavelengthOverR)
    {
        var threshold = TuringThreshold.Of(LinearTheory.Of(TestModels.Bugs(), new(dimensions, 3.2, 32))!, 0, 1e-5)!;
        Assert.Multiple(() =>
        {
            Assert.That(0.7 * 0.01 / threshold.Diffusion, Is.EqualTo(muRSquaredOverD).Within(0.006));
            Assert.That(threshold.Wavelength / 0.1, Is.EqualTo(wavelengthOverR).Within(6e-5));
            Assert.That(threshold.IsUnstableAbove, Is.False);
        });
    }

    [Test]
    public void PlanktonHasItsTuringThresholdAndWavelength()
    {
        var threshold = TuringThreshold.Of(LinearTheory.Of(TestModels.Plankton(15), Ring)!, 1, 15)!;
        Assert.Multiple(() =>
        {
            Assert.That(threshold.Diffusion, Is.EqualTo(27.856).Within(6e-4));
            Assert.That(threshold.Wavelength, Is.EqualTo(22.59).Within(6e-3));
            Assert.That(threshold.IsUnstableAbove, Is.True);
        });
    }

    [TestCase(Level.Individual, new[] { 11.88, 13.42, 4.16, 1.94, 1.15, 0.78 })]
    [TestCase(Level.FullLangevin, new[] { 11.88, 13.42, 4.16, 1.94, 1.15, 0.78 })]
    [TestCase(Level.Langevin, new[] { 9.43, 12.21, 3.97 })]
    public void PlanktonOnARingHasItsLinearNoiseSpectrum(Level level, double[] expected)
    {
        var noise = LinearNoise.Of(TestModels.Plankton(15, v: 70), Ring, level)!;
        Assert.That(expected.Select((_, mode) => noise.StructureFactor(2 * Math.PI * (mode + 1) / 32)[0]),
            Is.EqualTo(expected).Within(0.006));
    }

    [Test]
    public void GaussianCompetitionIsStableYetItsNoiseHasAPeak()
    {
        Model bugs = TestModels.Bugs(kernel: "gaussian_neighbours");
        double k = Math.Sqrt(2 / 0.01 * Math.Log(0.7 * 0.01 / 2e-5));
        Assert.That(LinearNoise.Of(bugs, new(2, 3.2, 4096), Level.Langevin)!.Peak!.K, Is.EqualTo(k).Within(0.01).Percent);
    }

    [Test]
    public void AnEarlyCutOfAGaussianMakesARipple([Range(1, 3)] int dimensions) =>
        Assert.That(
            Enumerable.Range(1, 100).Min(k => Kernel.Gaussian(1, cut: 2).Transform(0.1 * k, dimensions)), Is.LessThan(-0.01));

    [Test]
    public void ALateCutOfAGaussianChangesLittle([Range(1, 3)] int dimensions) =>
        Assert.That(Kernel.Gaussian(1, cut: 4.9).Transform(1.3, dimensions),
            Is.EqualTo(Kernel.Gaussian(1).Transform(1.3, dimensions)).Within(2e-4));

    [Test]
    public void AnAlleeEffectHasThreeSteadyStates()
    {
        var model = TestModels.Reactions(["2 A -> 3 A : 5", "A -> 0 : 6", "3 A -> 2 A : 1"]);
        Assert.That(SteadyStates.Of(new(model, Ring)).Select(state => state[0]).Order(), Is.EqualTo([0.0, 2, 3]).Within(1e-9));
    }
}
