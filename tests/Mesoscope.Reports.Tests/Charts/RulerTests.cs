using CsCheck;
using Mesoscope.Reports.Charts;

namespace Mesoscope.Reports.Tests.Charts;

internal sealed class RulerTests
{
    [Test]
    public void AnAxisHoldsItsDataAndHasAFewDistinctLabels()
    {
        var number = Gen.Select(Gen.Double[-10, 10], Gen.Int[-200, 200], (digits, power) => digits * double.Exp10(power));
        var ranges = Gen.Select(number, Gen.Int[-17, 30], Gen.Bool, Gen.Double[1, 10]);
        foreach (var (start, spread, isLog, room) in ranges.Cases(5000))
        {
            double low = isLog ? Math.Abs(start) + 1e-250 : start, high = low + Math.Abs(low) * double.Exp10(spread);
            var ruler = Ruler.Fit(new Axis("") { IsLog = isLog }, [low, high], 0.05, room);
            Assert.That((ruler.Minimum <= low, high <= ruler.Maximum), Is.EqualTo((true, true)));
            Assert.That(ruler.Ticks.Select(tick => tick.Label).ToList(), Is.Unique.And.Count.InRange(2, 12));
        }
    }

    [Test]
    public void LargeNumbersShareAPowerOfTen()
    {
        var ruler = Ruler.Fit(new Axis("n"), [-1e6, 2e6], 0, 3);
        Assert.That(
            ruler.Ticks.Select(tick => tick.Label).Append(ruler.Label), Is.EqualTo(new[] { "−1", "0", "1", "2", "n (×10^{6})" }));
    }

    [TestCase(0.0, "0")]
    [TestCase(-0.25, "−0.25")]
    [TestCase(1726.4, "1726")]
    [TestCase(1e-5, "10^{−5}")]
    [TestCase(2.5e7, "2.5×10^{7}")]
    public void NumbersArePrintedAsInAPaper(double value, string text) => Assert.That(Ruler.Number(value), Is.EqualTo(text));
}
