using CsCheck;
using MathNet.Numerics.Statistics;
using Mesoscope.Levels;
using Mesoscope.Models;
using static Mesoscope.Tests.Fields.FieldModels;

namespace Mesoscope.Tests.Fields;

internal sealed class CalmPackTests
{
    [Test]
    public void LeavingOutTheNoiseWhereNoneReachesChangesNothing() =>
        Gen.Select(Gen.Int[1, 3], Gen.Double[0.5, 1], Gen.Enum<Boundary>(), Gen.Enum<Integrator>(), Gen.Bool, Gen.Int[0, 999])
            .Holds(
            drawn =>
            {
                var (dimensions, size, boundary, integrator, isClipped, first) = drawn;
                var space = Box(dimensions, (int)(size * dimensions switch { 1 => 3000, 2 => 90, _ => 30 }), boundary);

                // The noise is too weak to be seen, so the runs need not share their random numbers.
                ISimulation Run(string source) =>
                    Pair(
                        new("rho") { Drift = "rho * phi - rho^2" + source, Variance = "1e-30 * rho", Diffusion = 0.25 },
                        new("phi")
                        {
                            Drift = "rho * phi - phi^2",
                            Variance = isClipped ? "1e-30 * rho * phi" : "0",
                            Diffusion = 0.5,
                            Initial = 1,
                        })
                    .In(space, new(0.1, Scheme.Dornic, integrator) { Clipped = isClipped ? [1] : [] })
                    .From(site => site % 1009 == first ? 1 : 0).RunTo(0.5);

                // A source, however small, brings noise to every site.
                ISimulation sparing = Run(""), plain = Run(" + 1e-100");
                Assert.That(sparing.MeanDensity(0), Is.Positive);
                foreach (int species in (int[])[0, 1])
                {
                    var errors = sparing.Grid(species).Zip(plain.Grid(species), (a, b) => Math.Abs(a - b));
                    Assert.That(errors.Max(), Is.LessThan(1e-12));
                }
            },
            count: 20);

    [Test]
    public void AClippedFieldKeepsItsOwnNoiseWhereTheOtherIsAbsent()
    {
        var space = Box(2, 100);
        double[] phi = Pair(
                new("rho") { Drift = "0", Variance = "rho", Initial = 0 },
                new("phi") { Drift = "0", Variance = "0.1 * phi", Initial = 1 })
            .In(space, new(0.1, Scheme.Dornic) { Clipped = [1] }).RunTo(0.1).Grid(1);
        Assert.That(phi.Variance(), Is.EqualTo(0.01).Within(4 * 0.01 * Math.Sqrt(2.0 / space.Sites)));
    }

    [Test]
    public void ASeedSpreadsThroughWaterAsItDoesAlone()
    {
        const int Runs = 3000;
        var space = Box(2, 64);
        var run = Pair(
                new("rho") { Drift = "0.1 * rho * phi", Variance = "rho", Diffusion = 0.25 },
                new("phi") { Drift = "1 - phi", Variance = "0", Diffusion = 0.25, Initial = 1 })
            .In(space, new(0.1, Scheme.Dornic)).Seeded(2).RunTo(0);
        var alone = TestModels.Field("0.1 * rho", "rho", 0.25).In(space, new(0.1, Scheme.Dornic)).Seeded(2).RunTo(0);
        double[] Sites(ISimulation simulation, int firstSeed) =>
        [
            .. Enumerable.Range(firstSeed, Runs).Select(seed =>
            {
                simulation.Restart((ulong)seed);
                simulation.AdvanceTo(4);
                return (double)simulation.Occupancy(0.1).Sites;
            }),
        ];
        double[] inWater = Sites(run, 0), expected = Sites(alone, Runs);
        Assert.That(
            inWater.Mean(), Is.EqualTo(expected.Mean()).Within(4 * Math.Sqrt((inWater.Variance() + expected.Variance()) / Runs)));
    }
}
