using Mesoscope.Measurement;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement;

internal sealed class StationaryMeanTests
{
    [TestCase(1, 0.0)]
    [TestCase(1, 0.8)]
    [TestCase(4, 0.95)]
    public void TheIntervalCoversTheMeanOfACorrelatedSeries(int replicas, double memory)
    {
        var random = new RandomStream(1);
        int covered = Enumerable.Range(0, 400).Count(_ =>
            Measure([.. Enumerable.Range(0, replicas).Select(_ => Series(random, memory, drift: 0))]).Estimate is { } mean
            && Math.Abs(mean.Value - 100) <= mean.Margin);
        // 380 are expected, with a standard deviation of 4.4.
        Assert.That(covered, Is.InRange(364, 396));
    }

    [Test]
    public void ARunOfFewCorrelationTimesSaysSo() =>
        Assert.That(Measure([Series(new RandomStream(1), memory: 0.95, drift: 0)]).Reason, Does.Contain("few correlation times"));

    [Test]
    public void ASmallDriftIsReportedAndWidensTheError([Values(1, 4)] int replicas)
    {
        var random = new RandomStream(2);
        var mean = Measure([.. Enumerable.Range(0, replicas).Select(_ => Series(random, 0, drift: 2))]);
        Assert.That(mean.Reason, Does.Contain("rises"));
        Assert.That(mean.Estimate!.Error, Is.EqualTo(1).Within(0.4));
    }

    [Test]
    public void ADriftBeyondTheToleranceIsNotYetStationary([Values(1, 4)] int replicas)
    {
        var random = new RandomStream(3);
        var mean = Measure([.. Enumerable.Range(0, replicas).Select(_ => Series(random, 0, drift: -10))]);
        Assert.That((mean.Estimate, mean.IsAbsent), Is.EqualTo(((Estimate?)null, false)));
        Assert.That(mean.Reason, Does.StartWith("not yet stationary"));
    }

    [Test]
    public void AnExponentialDecayIsNotYetStationary() =>
        Assert.That(
            Measure([[.. Enumerable.Range(0, 100).Select(time => Math.Exp(-time))]]).Reason,
            Does.StartWith("not yet stationary"));

    [Test]
    public void AConstantHasNoError()
    {
        var mean = Measure([[.. Enumerable.Repeat(0.25, 100)]]);
        Assert.That((mean.Estimate!.Value, mean.Estimate.Error, mean.Reason), Is.EqualTo((0.25, 0.0, (string?)null)));
    }

    private static Quantity Measure(double[][] replicas) => StationaryMean.Of(replicas, mean => 0.05 * mean);

    private static double[] Series(RandomStream random, double memory, double drift)
    {
        double noise = random.NextNormal(), fresh = Math.Sqrt(1 - memory * memory);
        return [.. Enumerable.Range(0, 200).Select(time =>
            100 + drift * (time / 200.0 - 0.5) + (noise = memory * noise + fresh * random.NextNormal()))];
    }
}
