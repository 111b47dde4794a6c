using CsCheck;
using Mesoscope.Measurement.Scaling;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement.Scaling;

internal sealed class DecayTests
{
    private static readonly Dictionary<string, SyntheticDecay> Cases = new()
    {
        ["pure"] = new(0.3, 1.5),
        ["reversed"] = new(0.8, 1.1, Direction: -1),
        ["shifted in time"] = new(0.5, 1.3) { Correction = t => Math.Pow(1 + 10 / t, -0.5) },
        ["slow correction"] = new(0.2, 1.8) { Correction = t => 1 + 0.3 * Math.Pow(t, -0.7) },
        ["precise"] = new(0.45, 1.3) { Correction = t => 1 + Math.Pow(t, -0.7), Noise = 0.004 },
        ["precise and fast"] = new(0.45, 1.3) { Correction = t => 1 + 5 * Math.Pow(t, -1.5), Noise = 0.004 },
        ["false plateau"] = new(0.5, 1.3) { Correction = t => Math.Pow(1 + 900 / (t * t), -0.06) },
    };

    [TestCaseSource(nameof(CaseNames))]
    public void IntervalsCoverTheTrueValuesAndAreNarrow(string name)
    {
        var truth = Cases[name];
        var results =
            Enumerable.Range(0, 20).Select(seed => CriticalExponents.FromDecay(truth.Curves((ulong)seed)).Quantities).ToArray();
        double spacing = truth.Controls[4] - truth.Controls[3];
        foreach (var (quantity, value, widest) in new[]
        {
            ("critical_point", truth.CriticalPoint, spacing / 3), ("theta", truth.Theta, 0.04),
            ("nu_parallel", truth.NuParallel, 0.2), ("beta", truth.Theta * truth.NuParallel, 0.1),
        })
        {
            Estimate[] estimates = [.. results.Select(result => result[quantity].Estimate!)];
            using var all = Assert.EnterMultipleScope();

            // At a true coverage of 95%, fewer than 16 of 20 has the probability 0.003.
            Assert.That(estimates.Count(estimate => Math.Abs(estimate.Value - value) < estimate.Margin), Is.AtLeast(16),
                quantity);
            Assert.That(estimates.Average(estimate => estimate.Error), Is.LessThan(widest), quantity);
        }
    }

    [Test]
    public void TheWindowLeavesOutALongTransient()
    {
        double Start(string name) => CriticalExponents.FromDecay(Cases[name].Curves(1)).Fit!.Windows[Observable.Density].Start;
        Assert.That(Start("false plateau"), Is.GreaterThan(30).And.GreaterThan(Start("pure")));
    }

    [Test]
    public void ABalancedWindowHasLessBiasFromASlowCorrectionAndASmallerError()
    {
        var truth = Cases["precise"] with { Noise = 0.02 };
        ScalingFit[] longest =
        [
            .. from seed in Enumerable.Range(0, 20)
               let curves = truth.Curves((ulong)seed)
               select Fit(curves, Bracket.Find([.. curves.Select(DecayTrend.Of)])!.Region())!,
        ];
        ScalingFit[] balanced = Array.ConvertAll(longest, fit => fit.Balanced());
        double Bias(ScalingFit[] fits) => Math.Abs(fits.Average(fit => fit[Observable.Density].Value) + truth.Theta);
        double Error(ScalingFit[] fits) => fits.Average(fit => fit[Observable.Density].Estimate.Error);
        Assert.That(Bias(balanced), Is.LessThan(Bias(longest)));
        Assert.That(Error(balanced), Is.LessThan(Error(longest)));
    }

    /// <summary>A factor t^(−0.1) in every curve changes θ and nothing else, so the same windows must find just that.</summary>
    [Test]
    public void AFitOverOtherCurvesKeepsItsWindow()
    {
        var truth = Cases["precise"] with { Noise = 0.02 };
        var steeper = truth with { Correction = time => truth.Correction(time) * Math.Pow(time, -0.1) };
        var curves = truth.Curves(1);
        var fit = Fit(curves, Bracket.Find([.. curves.Select(DecayTrend.Of)])!.Region())!.Balanced();
        var other = fit.Over(new Dictionary<Observable, IReadOnlyList<SlopeCurve>> { [Observable.Density] = steeper.Curves(1) });
        var window = other.Windows[Observable.Density];
        Assert.That(window.Start, Is.EqualTo(fit.Windows[Observable.Density].Start).And.GreaterThan(window.Onset));
        Assert.That(other[Observable.Density].Value - fit[Observable.Density].Value, Is.EqualTo(-0.1).Within(1e-3));
    }

    [TestCase(true)]
    [TestCase(false)]
    public void CurvesOfMeansGiveTheExponentsToo(bool withErrors)
    {
        var truth = new SyntheticDecay(0.45, 1.3);
        var random = new RandomStream(2);
        var quantities = CriticalExponents.FromDecay([.. truth.Controls.Select(control =>
        {
            double[] means = truth.Replica(control, random);
            double[] errors = [.. means.Zip(SyntheticDecay.Times, (mean, time) => mean * truth.Noise * Math.Sqrt(time / 4096))];
            return SlopeCurve.FromMeans(control, SyntheticDecay.Times, means, withErrors ? errors : null);
        })]).Quantities;
        var (point, theta) = (quantities["critical_point"].Estimate!, quantities["theta"].Estimate!);
        using var all = Assert.EnterMultipleScope();
        Assert.That(point.Value, Is.EqualTo(2).Within(3 * point.Error));
        Assert.That(theta.Value, Is.EqualTo(0.45).Within(3 * theta.Error));
        Assert.That(theta.Error, Is.LessThan(0.03));
    }

    [TestCase(1, "stays active")]
    [TestCase(-1, "dies out")]
    public void CurvesOnOneSideHaveNoTransition(int side, string fate)
    {
        var truth = new SyntheticDecay(0.45, 1.3);
        var curves = new[] { 0.02, 0.05, 0.1 }.Select(distance => 2 + side * distance)
            .Select(control => SlopeCurve.FromMeans(control, SyntheticDecay.Times, truth.Replica(control, new RandomStream(3))));
        var point = CriticalExponents.FromDecay([.. curves]).Quantities["critical_point"];
        Assert.That((point.IsAbsent, point.Reason!.Contains(fate, StringComparison.Ordinal)), Is.EqualTo((true, true)));
    }

    [Test]
    public void APlateauThatCollapsesHasNoExponent()
    {
        var curves = new[] { -0.01, -0.003, -0.001, 0.001, 0.003 }.Select(distance => SlopeCurve.FromMeans(
            distance, SyntheticDecay.Times,
            [.. SyntheticDecay.Times.Select(t => (1 + 1 / t) * Math.Exp(Math.Pow(Math.Min(distance, 0) * t, 3)))]));
        Assert.That(CriticalExponents.FromDecay([.. curves]).Quantities["theta"].Estimate, Is.Null);
    }

    /// <summary>If the curves do not fan out with time, 1/ν∥ is 0 and every control value fits as the critical one.</summary>
    [Test]
    public void NoFitEndsAtTheBoundOfItsPower([Range(1, 4)] int seed)
    {
        var random = new RandomStream((ulong)seed);
        double[] Replica(double control) =>
            [.. SyntheticDecay.Times.Select(t => Math.Pow(t, control - 0.5) * (1 + 0.002 * random.NextNormal()))];
        SlopeCurve[] curves = [.. new[] { -0.1, -0.05, 0, 0.05, 0.1 }.Select(control =>
            SlopeCurve.FromReplicas(control, SyntheticDecay.Times, [.. Enumerable.Range(0, 4).Select(_ => Replica(control))]))];
        Assert.That(Fit(curves, new(0, 0.2, 4096, 0.7))?.Law.Region.Power, Is.Null.Or.GreaterThan(0.151));
    }

    [Test]
    public void APowerLawHasItsExponentAsEverySlopeAtAnyTimes() =>
        Gen.Select(Gen.Double[-2, 2], Gen.Double[0.1, 1e4].ArrayUnique[2, 60]).Holds(
            law =>
            {
                var (power, times) = law;
                Array.Sort(times);
                return SlopeCurve.FromMeans(0, times, [.. times.Select(t => 3 * Math.Pow(t, power))]).Slopes
                    .All(slope => Math.Abs(slope.Value - power) < 1e-6);
            });

    [Test]
    public void AnyCurvesGiveFiniteNumbersOrAReason() =>
        Gen.Select(Gen.Double[-1.5, 0.2], Gen.Double[0, 1].Array[0, 97]).Array[0, 6].Holds(
            curves => CriticalExponents.FromDecay([.. curves.Where(curve => curve.Item2.Length > 0).Select((curve, control) =>
            {
                double[] times = SyntheticDecay.Times[..curve.Item2.Length];
                return SlopeCurve.FromMeans(
                    control, times, [.. curve.Item2.Zip(times, (noise, t) => noise * Math.Pow(t, curve.Item1))]);
            })]).Quantities.Values.All(quantity =>
                quantity.Estimate is { } estimate
                    ? double.IsFinite(estimate.Value + estimate.Error)
                    : quantity.Reason is not null));

    private static ScalingFit? Fit(SlopeCurve[] densities, CriticalRegion guess) =>
        ScalingFit.Of(new Dictionary<Observable, IReadOnlyList<SlopeCurve>> { [Observable.Density] = densities }, guess);

    private static string[] CaseNames() => [.. Cases.Keys];
}
