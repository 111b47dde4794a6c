using Mesoscope.Measurement;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement;

internal sealed class ConvergenceTests
{
    [Test]
    public void FindsTheOrderAndTheLimit([Values(1, 1.5, 2)] double order)
    {
        var (limit, measured) = Convergence.Of(Runs(dt => 3 - 0.2 * Math.Pow(dt, order)))!;
        Assert.Multiple(() =>
        {
            Assert.That(measured.Value, Is.EqualTo(order).Within(4 * measured.Error));
            Assert.That(measured.Error, Is.LessThan(0.05));
            Assert.That(limit.Value, Is.EqualTo(3).Within(4 * limit.Error));
        });
    }

    [Test]
    public void TheNextOrderWidensTheErrors()
    {
        var (limit, order) = Convergence.Of(Runs(dt => 3 - 0.4 * dt + 0.1 * dt * dt))!;
        Assert.That(order.Value, Is.EqualTo(1).Within(2 * order.Margin));
        Assert.That(limit.Value, Is.EqualTo(3).Within(2 * limit.Margin));
    }

    [Test]
    public void NoiseAloneHasNoOrder() => Assert.That(Convergence.Of(Runs(_ => 3)), Is.Null);

    private static (double, Estimate)[] Runs(Func<double, double> law)
    {
        var random = new RandomStream(1);
        return [.. new[] { 0.8, 0.4, 0.2, 0.1, 0.05 }.Select(
            dt => (dt, new Estimate(law(dt) + 2e-4 * random.NextNormal(), 2e-4)))];
    }
}
