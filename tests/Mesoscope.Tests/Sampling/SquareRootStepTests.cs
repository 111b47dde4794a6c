using MathNet.Numerics.Distributions;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Sampling;

internal sealed class SquareRootStepTests
{
    private const int Batch = 512;
    private const double H = 0.1;

    [Test]
    public void WithoutASourceOneSiteIsANonCentralChiSquare([Values(0.02, 0.3, 3, 200)] double m, [Values(-2, 0, 7)] double rate)
    {
        double c = Scale(2, rate);
        Laws.AssertFollows(Draw(m * c * Math.Exp(-rate * H), null, rate, 2), x => Laws.PoissonGamma(0, m, x / c));
    }

    [Test]
    public void WithASourceOneSiteIsANonCentralChiSquare([Values(0, 0.3, 40)] double m, [Values(0, 0.001, 0.26, 2.5)] double mu)
    {
        double rate = 20 * (mu - 0.26), c = Scale(2, rate), floor = c * SquareRootStep.Negligible;
        Laws.AssertFollows(Draw(m * c * Math.Exp(-rate * H), mu, rate, 2), x => Laws.PoissonGamma(mu, m, Math.Max(x, floor) / c));
    }

    [Test]
    public void ATinyDensitySurvivesWithTheProbabilityM(
        [Values(1e-300, 1e-20, 1e-4)] double m, [Values(null, 0.0)] double? source)
    {
        double[] draws = Draw(m * Scale(2, 0), source, 0, 2, batches: 1000);
        Assert.That(draws.Count(x => x != 0), Is.EqualTo(m * draws.Length).Within(4 * Math.Sqrt(m * draws.Length)));
    }

    [TestCase(1e9, null)]
    [TestCase(1e24, null)]
    [TestCase(1e24, 1.0)]
    [TestCase(0, 1e20)]
    public void AHugeDensityFluctuatesNormally(double density, double? source)
    {
        double inflow = (source ?? 0) * H, deviation = Math.Sqrt(Scale(2, 0) * (2 * density + inflow));
        Laws.AssertFollows(Draw(density, source, 0, 2), x => Normal.CDF(density + inflow, deviation, x));
    }

    [Test]
    public void WithoutNoiseTheStepSolvesTheLinearEquation(
        [Values(0, 1e-100, 3)] double density, [Values(null, 0.0, 2.0)] double? source, [Values(-30, 0.5)] double rate)
    {
        double exact = density * Math.Exp(rate * H) + (source ?? 0) * (Math.Exp(rate * H) - 1) / rate;
        Assert.That(Draw(density, source, rate, 0, batches: 1), Is.All.EqualTo(exact).Within(1e-13 * exact));
    }

    private static double Scale(double variance, double rate) => variance / 2 * (rate == 0 ? H : (Math.Exp(rate * H) - 1) / rate);

    private static double[] Draw(double density, double? source, double rate, double variance, int batches = 200)
    {
        var step = new SquareRootStep(Batch);
        var random = new VectorRandom(7);
        var draws = new double[batches * Batch];
        for (int batch = 0; batch < batches; batch++)
        {
            step.Density.Values.Fill(density);
            step.Variance.Values.Fill(variance);
            step.Source.Values.Fill(source ?? 0);
            step.Rate.Values.Fill(rate);
            if (source is null)
                step.Advance(Batch / 8, H, rate, random);
            else
                step.AdvanceWithSource(Batch / 8, H, random);
            step.Density.Values.CopyTo(draws.AsSpan(batch * Batch));
        }
        return draws;
    }
}
