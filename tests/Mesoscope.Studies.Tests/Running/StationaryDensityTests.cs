using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Tests.Running;

internal sealed class StationaryDensityTests
{
    [Test]
    public void TheDefaultStepResolvesGrowthThatCrowdingCancelsAtTheStart()
    {
        var level = FirstLevel(InMemory.Read("""
            model = "logistic"
            levels = ["langevin"]
            seed = 1
            parameters = { a = 8, b = 8, V = 1e6 }
            space.dimensions = 0
            study = { kind = "pattern", time = 20 }
            """));
        // The splitting errs by (a dt)²/24 and the like, which is under 1% when the step is resolved.
        Assert.That(level.Quantities["density"].Estimate!.Value, Is.EqualTo(1).Within(0.01));
    }

    [Test]
    public void AProteinThatIsOftenAbsentHasNotDiedOut()
    {
        var level = FirstLevel(InMemory.Read(
            """
            levels = ["individual"]
            seed = 4
            space.dimensions = 0
            study = { kind = "pattern", time = 2000 }
            """,
            """
            order_parameter = "P"
            reactions = ["0 -> M : 1", "M -> 0 : 1", "M -> M + P : 0.2", "P -> 0 : 1"]
            """));
        var density = level.Quantities["density"].Estimate!;
        Assert.That(density.Value, Is.EqualTo(0.2).Within(2 * density.Margin));
        Assert.That(level.Notes, Has.None.Contain("died out"));
    }

    private static LevelResult FirstLevel(Studies.Experiments.Experiment experiment) => experiment.Run().Points[0].Levels[0];
}
