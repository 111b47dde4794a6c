using Mesoscope.Measurement.Scaling;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement.Scaling;

internal sealed class FiniteSizeScalingTests
{
    private const double Z = 1.4, BetaOverNu = 0.6, Offset = 1e-4;

    private static readonly double[] Times = [.. Enumerable.Range(0, 130).Select(i => Math.Pow(2, i / 8.0))];

    [Test]
    public void ExponentsSurviveACorrectionAtSmallSizes()
    {
        var scaling = new FiniteSizeScaling(Boxes(), new Estimate(0, 0));
        var (z, ratio) = (scaling.Z().Exponent.Estimate!, scaling.BetaOverNuPerp().Exponent.Estimate!);
        using var all = Assert.EnterMultipleScope();
        Assert.That(z.Value, Is.EqualTo(Z).Within(3 * z.Error));
        Assert.That(ratio.Value, Is.EqualTo(BetaOverNu).Within(3 * ratio.Error));
        Assert.That(Math.Max(z.Error, ratio.Error), Is.LessThan(0.06));
    }

    [Test]
    public void AnUncertainCriticalPointWidensTheError()
    {
        double Error(double uncertainty) =>
            new FiniteSizeScaling(Boxes(), new Estimate(0, uncertainty)).Z().Exponent.Estimate!.Error;
        Assert.That(Error(3 * Offset), Is.GreaterThan(2 * Error(0)));
    }

    [Test]
    public void ThreeSizesGiveNoExponent() =>
        Assert.That(new FiniteSizeScaling(Boxes().Take(3), new Estimate(0, 0)).Z().Exponent.Estimate, Is.Null);

    private static (SurvivalBatches, SurvivalBatches)[] Boxes()
    {
        var random = new RandomStream(1);
        return [.. new[] { 4, 8, 16, 32, 64, 128, 256 }.Select(length =>
            (Box(length, -Offset, random), Box(length, Offset, random)))];
    }

    /// <summary>Exponential lifetimes with the mean L^z + 5, which the distance from the critical point stretches.</summary>
    private static SurvivalBatches Box(double length, double control, RandomStream random)
    {
        double scale = Math.Pow(length, Z), mean = (scale + 5) * Math.Exp(control * scale);
        double density = Math.Pow(length, -BetaOverNu) * (1 - 1 / scale);
        double[][] survivors = [.. Enumerable.Range(0, 8).Select(_ =>
        {
            double[] lifetimes = [.. Enumerable.Range(0, 200).Select(_ => mean * random.NextExponential())];
            return Times.Select(time => (double)lifetimes.Count(lifetime => lifetime > time)).ToArray();
        })];
        double[][] densities =
            [.. survivors.Select(batch => batch.Select(n => density * (n + 0.5 * Math.Sqrt(n) * random.NextNormal())).ToArray())];
        return new(length, control, Times, [.. survivors.Select(_ => 200.0)], survivors, densities);
    }
}
