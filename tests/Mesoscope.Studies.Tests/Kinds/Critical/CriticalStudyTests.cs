using Mesoscope.Comparison;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Tests.Kinds.Critical;

internal sealed class CriticalStudyTests
{
    private const string DecayOnly = "study.exponents=[\"decay\"]", OneStep = "study.extrapolate=false";

    private const string Line = """
        space = { dimensions = 1, length = 1024 }
        study = { kind = "critical", control = "a", range = [-1, 1], time = 200, replicas = 2 }
        """;

    [Test]
    public void TheContactProcessHasItsKnownCriticalPointAndExponents()
    {
        var findings = SmallSearch.Read(SmallSearch.Contact, null, "study.replicas=2").Run();
        var level = findings.Point.Levels[0];
        using var all = Assert.EnterMultipleScope();
        level.Has("critical_point", SmallSearch.ContactCriticalPoint, 0.04);
        level.Has("theta", 0.15946, 0.04);
        level.Has("delta", 0.15946, 0.04);
        level.Has("eta", 0.31369, 0.06);
        level.Has("z_spreading", 2 / 1.5807, 0.08);
        level.Has("beta_over_nu_perp", 0.2521, 0.06);
        level.Has("z", 1.5807, 0.25);
        level.Has("moment_ratio", 1.1736, 0.02);
        Assert.That(level.Notes, Has.Some.StartWith("Hyperscaling holds"));
        Assert.That(level.Classes!.Consistent, Does.Contain("directed-percolation"));
        Assert.That(level.Classes.Excluded, Is.SupersetOf(new[] { "mean-field", "voter" }));
        Assert.That(findings.Tables.Select(table => table.Name),
            Is.EqualTo(new[] { "series", "slopes", "spreading", "sizes", "quasi-stationary" }));
        Assert.That(findings.Tables[0].Columns[0], Is.EqualTo("parameters.lambda"));
    }

    [Test]
    public void TheActivePhaseMayLieAtSmallerControlValues()
    {
        const string Model = """
            capacity = 1
            reactions = ["A -> A + A@neighbour : 3.29785", "A -> 0 : a"]
            parameters.a = 1
            species.A.initial = 1
            """;
        var level = SmallSearch.Read(Line, Model, "study.range=[0.1, 30]", "levels=[\"individual\"]", "study.exponents=[]")
            .FirstLevel();
        level.Has("critical_point", 1, 0.1);
        Assert.That(level.Quantities.Keys, Is.EqualTo(new[] { "critical_point" }));
    }

    [Test]
    public void AFieldInOneDimensionHasTheContactProcessesExponents()
    {
        var level = SmallSearch.Read(Line, null, "model=\"dp\"", "langevin.dt=0.25", "study.time=400", "study.range=[0.2, 2]",
            "study.exponents=[\"decay\", \"spreading\"]", OneStep).FirstLevel();
        using var all = Assert.EnterMultipleScope();
        level.Has("theta", 0.15946, 0.08);
        level.Has("z_spreading", 2 / 1.5807, 0.15);

        // In runs this short, the threshold moves z_spr by about one error, so the sentence can be a note or a warning.
        Assert.That(level.Notes.Concat(level.Warnings), Has.Some.Contain("counts as occupied above 0.1 individuals"));
    }

    [Test]
    public void BugsOffTheLatticeHaveTheContactProcessesExponents()
    {
        var level = SmallSearch.Read(
            """
            model = "bugs"
            levels = ["individual"]
            parameters = { Ns = 2, R = 1, D = 0.5 }
            initial.A = 2
            space = { dimensions = 1, length = 2048, cells = 2048 }
            study = { kind = "critical", control = "mu", range = [0.1, 0.95], time = 400, replicas = 3 }
            """).FirstLevel();
        using var all = Assert.EnterMultipleScope();
        level.Has("theta", 0.15946, 0.08);
        level.Has("z_spreading", 2 / 1.5807, 0.15);

        // Boxes of a few interaction ranges give only an effective value.
        Assert.That(level.Quantities["moment_ratio"].Estimate?.Value, Is.EqualTo(1.1736).Within(10).Percent);
    }

    [Test]
    public void TheRateEquationDecaysAsOneOverTimeAtZeroGrowth()
    {
        var level = SmallSearch.Read(Line, null, "model=\"dp\"", "levels=[\"deterministic\"]", "space.length=4",
            "study.range=[-0.7, 1]", "study.time=2000").FirstLevel();
        using var all = Assert.EnterMultipleScope();
        level.Has("critical_point", 0, 1e-4);
        level.Has("theta", 1, 0.02);
        level.Has("nu_parallel", 1, 0.05);
        Assert.That(level.Quantities["eta"].IsAbsent);
    }

    [Test]
    public void LevelsShareSmallExponentsUnderAnAbsoluteToleranceButNotTheirCriticalPoints()
    {
        var verdicts = SmallSearch.Read(Line, null, "model=\"logistic\"", "parameters.V=8",
            "levels=[\"langevin\", \"deterministic\"]", "langevin.dt=0.25", "study.range=[-0.5, 1.5]", DecayOnly)
            .Run().Point.Comparisons.ToDictionary(comparison => comparison.Quantity);
        using var all = Assert.EnterMultipleScope();
        Assert.That(verdicts["critical_point"], Has.Property("Verdict").EqualTo(Verdict.Differ));
        Assert.That(verdicts["critical_point"].Cause, Does.Contain("deterministic has no noise"));
        Assert.That(verdicts["theta"].Tolerance, Is.EqualTo(new Tolerance(0.02, IsAbsolute: true)));
        Assert.That(verdicts["theta"].Difference!.Value, Is.EqualTo(1 - 0.15946).Within(0.15));
        Assert.That(verdicts["theta"].Verdict, Is.Not.EqualTo(Verdict.Agree));
    }

    [Test]
    public void TwoSchemesOfOneEquationHaveOneLimitThoughTheirStepsMoveTheCriticalPoint()
    {
        LevelResult Search(params string[] settings) => SmallSearch.Read(
            Line, null, ["model=\"dp\"", "study.time=800", "study.range=[0.2, 2]", DecayOnly, .. settings]).FirstLevel();
        var coarse = Search("langevin.scheme=\"dornic\"", "langevin.dt=0.8", "study.replicas=4");
        double exact = Search("langevin.dt=0.25", OneStep).Quantities["critical_point"].Estimate!.Value;
        var point = coarse.Quantities["critical_point"];
        using var all = Assert.EnterMultipleScope();
        coarse.Has("critical_point_limit", exact, 0.1);
        Assert.That(Math.Abs(point.Estimate!.Value - exact), Is.GreaterThan(5 * point.Estimate.Error));
        var limit = coarse.Quantities["critical_point_limit"].Estimate!;
        Assert.That(point.StepError, Is.EqualTo(Math.Abs(point.Estimate.Value - exact)).Within(3 * limit.Error));
    }

    [Test]
    public void AutomaticReplicasDoubleTheRunsAndShowThePresentAnswer()
    {
        string[] small = ["space.length=1000", "study.time=100", "study.exponents=[\"decay\", \"spreading\"]"];
        List<string> titles = [];
        var plain = SmallSearch.Read(SmallSearch.Contact, null, [.. small, "study.replicas=2"]).FirstLevel();
        var point = SmallSearch.Read(SmallSearch.Contact, null, [.. small, "study.replicas=\"auto\"", "study.max_replicas=8"])
            .Run(titles).Point;
        using var all = Assert.EnterMultipleScope();
        Assert.That(titles[^2], Does.StartWith($"Critical point {plain.Quantities["critical_point"]}"));
        Assert.That((point.Levels[0].Replicas, point.Confidence), Is.EqualTo((8, 0.9833)));
        Assert.That(point.Levels[0].Quantities["delta"].Estimate!.Error, Is.LessThan(plain.Quantities["delta"].Estimate!.Error));
        Assert.That(point.Warnings, Has.One.Contain("study.max_replicas"));
    }

    [TestCase("study.range=[1, 2.5]", "dies out")]
    [TestCase("study.range=[4.5, 6]", "stays active")]
    public void ARangeWithoutATransitionIsAnAnswer(string range, string fate)
    {
        var point = SmallSearch.Read(SmallSearch.Contact, null, range, "study.time=100").FirstLevel()
            .Quantities["critical_point"];
        Assert.That(point.IsAbsent);
        Assert.That(point.Reason, Does.StartWith("No transition in this range").And.Contain(fate));
    }

    [TestCase("a * u + 2 * u^2 - u^3", "looks discontinuous")]
    [TestCase("a * u", "from dying out to growing")]
    [TestCase("0.1 + a * u - u^2", "no absorbing state")]
    public void ATransitionWithoutAPowerLawIsAnAnswer(string drift, string answer)
    {
        string model = $$"""
            parameters.a = 0
            species.u = { diffusion = 1, initial = 2, drift = "{{drift}}", variance = "0.01 * u" }
            """;
        var level = SmallSearch.Read(Line, model, "space.length=256", "study.range=[-2, 0.7]").FirstLevel();
        Assert.That(level.Quantities.Values.Select(quantity => quantity.Reason), Has.All.Contain(answer));
    }

    [Test]
    public void SpreadingIsLeftOutWherePreyWouldOutliveThePredators()
    {
        const string Model = """
            order_parameter = "H"
            reactions = ["P -> 2 P : 1", "2 P -> P : 1", "P + H -> 2 H : a", "H -> 0 : 0.3"]
            parameters = { a = 1, V = 4 }
            species.P = { diffusion = 0.5, initial = 1 }
            species.H = { diffusion = 0.5, initial = 0.5 }
            """;
        var level = SmallSearch.Read(
            Line, Model, "levels=[\"individual\"]", "study.range=[0.2, 1.5]", "study.exponents=[\"spreading\"]").FirstLevel();
        Assert.That(level.Quantities["critical_point"].Estimate, Is.Not.Null);
        Assert.That(level.Quantities["eta"].Reason, Does.StartWith("P has no source"));
    }

    [Test]
    public void TheDefaultStepSuitsBothEndsOfTheRange() => Assert.That(
        SmallSearch.Read(Line, null, "model=\"dp\"", "study.range=[0, 10]").Setup.Integration.Dt, Is.EqualTo(0.02));

    [TestCase(6)]
    [TestCase(60)]
    public void ABoxTooSmallForTheTimeIsNoticed(int length)
    {
        var level = SmallSearch.Read(
            SmallSearch.Contact, null, $"space.length={length}", "study.time=2000", "study.replicas=8", DecayOnly).FirstLevel();
        Assert.That(level.Warnings.Append(level.Quantities["critical_point"].Reason ?? ""),
            Has.Some.StartWith("The box is too small"));
        if (level.Quantities["critical_point"].Estimate is not null)
            level.Has("critical_point", SmallSearch.ContactCriticalPoint, 1);
    }

    [TestCase("study.control=\"lamda\"", "Did you mean \"lambda\"?")]
    [TestCase("study.range=[2]", "not two different numbers")]
    [TestCase("study.range=[2, 2]", "not two different numbers")]
    [TestCase("study.range=[-1, 5]", "negative")]
    [TestCase("study.exponents=[\"spread\"]", "spreading")]
    [TestCase("study.effort.decay=2", "unknown")]
    [TestCase("initial.A=0", "starts at the density 0")]
    public void BadSettingsAreRefusedBeforeAnyRun(string setting, string message) => Assert.That(
        () => Studies.Kinds.JobCatalog.Study(SmallSearch.Read(SmallSearch.Contact, null, setting)),
        Throws.TypeOf<InputException>().With.Message.Contain(message));

    [Test]
    public void AStripIsRefusedWithTheCure() => Assert.That(
        () => SmallSearch.Read(SmallSearch.Contact, null, "space.dimensions=2", "space.length=[256, 16]"),
        Throws.TypeOf<InputException>().With.Message.Contain("at most twice the shortest"));
}
