using CsCheck;
using Mesoscope.Models;
using static Mesoscope.Tests.Fields.FieldModels;

namespace Mesoscope.Tests.Fields;

internal sealed class DeterministicFieldTests
{
    [Test]
    public void TheSlowestModeOfABoxDecaysAtItsExactRate(
        [Values(1, 2, 3)] int dimensions, [Values] Boundary boundary, [Values(8, 11)] int cells)
    {
        Space space = Box(dimensions, cells, boundary);
        double k = Math.PI
            * boundary switch { Boundary.Periodic => 2.0 / cells, Boundary.Reflecting => 1.0 / cells, _ => 1.0 / (cells + 1) };
        double level = boundary == Boundary.Absorbing ? 0 : 1, decay = Math.Exp(-2 * 0.25 * dimensions * (1 - Math.Cos(k)) * 5);
        double Mode(int site) => Enumerable.Range(0, dimensions).Select(axis => space.Index(site, axis))
            .Aggregate(1.0,
            (product, i) => product * (boundary == Boundary.Absorbing ? Math.Sin(k * (i + 1)) : Math.Cos(k * (i + 0.5))));

        double[] grid =
            TestModels.Field("0", "0", 0.25).In(space).From(site => level + Mode(site)).RunTo(5, Level.Deterministic).Grid();
        Assert.That(grid, Is.EqualTo(grid.Select((_, site) => level + decay * Mode(site))).Within(1e-7));
    }

    [Test]
    public void HoppingAloneConservesTheTotal() =>
        Gen.Select(Gen.Int[1, 3], Gen.Int[1, 20], Gen.Bool, Gen.Int[-3, 1].Select(halves => halves / 2.0), Gen.Enum<Integrator>())
            .Holds(
            drawn =>
            {
                var (dimensions, cells, periodic, velocity, integrator) = drawn;
                Space space = Box(dimensions, cells, periodic ? Boundary.Periodic : Boundary.Reflecting);
                var run = Flowing(velocity).In(space, new(0.1, Integrator: integrator)).Seeded(7).RunTo(8, Level.Deterministic);
                Assert.That(run.MeanDensity(0) * space.Sites, Is.EqualTo(7).Within(1e-11));
                Assert.That(run.Grid().Sum(), Is.EqualTo(7).Within(1e-11));
            },
            count: 30);

    [Test]
    public void AFlowCarriesTheCentreOfMassAtItsVelocity([Values(0.3, -2)] double velocity)
    {
        Space space = Box(2, 80);
        double[] grid = Flowing(velocity).In(space).Seeded(1).RunTo(4, Level.Deterministic).Grid();
        Assert.That(grid.Select((mass, site) => mass * (space.Index(site, 0) - 40)).Sum(), Is.EqualTo(4 * velocity).Within(1e-8));
        Assert.That(grid.Select((mass, site) => mass * (space.Index(site, 1) - 40)).Sum(), Is.EqualTo(-2 * velocity)
            .Within(1e-8));
    }

    [TestCase(Integrator.Euler, 1)]
    [TestCase(Integrator.Rk4, 4)]
    public void AnIntegratorHasItsOrder(Integrator integrator, int order)
    {
        double Error(double dt) =>
            TestModels.Field("rho - rho^2", "0", initial: 0.1).In(Space.WellMixed, new(dt, Integrator: integrator)).RunTo(1)
                .MeanDensity(0)
            - 1 / (1 + 9 / Math.E);

        Assert.That(Math.Log2(Error(0.05) / Error(0.025)), Is.EqualTo(order).Within(0.1));
    }

    [Test]
    public void TimesBetweenStepsAreReachedExactly()
    {
        var run = TestModels.Field("1", "0", initial: 0).In(Space.WellMixed).RunTo(0);
        foreach (double time in new[] { 1e-12, 0.03, 0.3, 0.3, 1.2345, 700 })
        {
            run.AdvanceTo(time);
            Assert.That(run.Time, Is.EqualTo(time));
            Assert.That(run.MeanDensity(0), Is.EqualTo(time).Within(1e-9).Percent);
        }
    }

    [TestCase(1, 84.20, 1.5407)]
    [TestCase(2, 185.19, 1.3147)]
    [TestCase(3, 363.82, 1.1532)]
    public void TheTopHatTurnsUnstableAtItsThreshold(int dimensions, double threshold, double wavelength)
    {
        // One wave in a box that holds the kernel. The lattice shifts the threshold by O(dx²), under 2% here.
        var space = new Space(dimensions, 2 * wavelength, 32);
        double integral = Kernel.TopHat(1).Integral(dimensions);
        double Growth(double factor)
        {
            var setup = TestModels.Field("rho - rho * neighbours(rho, 1)", "0", 1 / (factor * threshold)).In(space)
                .From(site => (1 + 1e-6 * Math.Cos(2 * Math.PI * space.Centre(site, 0) / wavelength)) / integral);
            var run = setup.RunTo(0, Level.Deterministic);
            double before = run.Grid()[0] - run.MeanDensity(0);
            run.AdvanceTo(0.2);
            return (run.Grid()[0] - run.MeanDensity(0)) / before;
        }

        Assert.That(Growth(0.98), Is.LessThan(1));
        Assert.That(Growth(1.02), Is.GreaterThan(1));
    }

    [TestCase(26.5, false)]
    [TestCase(29, true)]
    public void PlanktonGrowsAWaveOnlyAboveTheTuringThreshold(double diffusion, bool grows)
    {
        var space = new Space(1, 22.59, 16);
        var run = TestModels.Plankton(diffusion).In(space, new(0.04))
            .From(site => 1.0 / 3 + 1e-6 * Math.Cos(2 * Math.PI * site / 16)).RunTo(100, Level.Deterministic);
        double before = run.Grid()[0] - run.MeanDensity(0);
        run.AdvanceTo(300);
        Assert.That(run.Grid()[0] - run.MeanDensity(0) > before, Is.EqualTo(grows));
    }

    private static Model Flowing(double velocity)
    {
        Model model = TestModels.Field("0", "0", 0.25);
        return model with { Species = [model.Species[0] with { Velocity = [velocity, -velocity / 2, 0] }] };
    }
}
