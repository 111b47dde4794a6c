using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Kinds;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Tests.Verdicts;

/// <summary>How a study chooses its step and its replicas, and what it says of a difference.</summary>
internal sealed class ControlTests
{
    private const string Growth = "reactions = ['A -> 2 A : 1']\nparameters.V = 1e4\nspecies.A.initial = 1";

    private const string Euler =
        "seed = 1\nlevels = ['individual', 'deterministic']\nspace.dimensions = 1\nspace.length = 2\nstudy.time = 2\n"
        + "study.samples = 5\nlangevin.integrator = 'euler'\n";

    private const string Immigration =
        "reactions = ['0 -> A : 1', 'A -> 0 : 1']\nparameters.V = 10\nspecies.A.initial = { poisson = 1 }";

    private const string Automatic = "seed = 1\nspace.dimensions = 0\nstudy = { time = 2, samples = 4, replicas = 'auto' }\n";

    [Test]
    public void AGivenStepIsKeptAndItsErrorLeavesTheVerdictOpen()
    {
        var point = Run(Euler + "langevin.dt = 0.1", Growth);
        double error = Math.Exp(2) - Math.Pow(1.1, 20);
        Assert.That(point.Value("deterministic").Value, Is.EqualTo(Math.Exp(2) - error).Within(1e-9));
        Assert.That(point.Value("deterministic").Step!.Size, Is.EqualTo(error).Within(15).Percent);
        Assert.That(point.On("density", "deterministic").Verdict, Is.EqualTo(Verdict.Inconclusive));
        Assert.That(point.On("density", "deterministic").Advice, Does.Contain("langevin.dt = 0.01 would decide"));
    }

    /// <summary>Euler steps of 0.1 leave the density 9% low, and steps of 0.02 leave it 2% low.</summary>
    [TestCase(0.1, 1)]
    [TestCase(0.02, 0)]
    public void ALevelOnItsOwnWarnsOfALargeErrorOfItsStep(double dt, int warnings)
    {
        var point = InMemory.Read(Euler, Growth, "levels=['deterministic']", FormattableString.Invariant($"langevin.dt={dt}"))
            .Run().Points[0];
        Assert.That(point.Warnings, Has.Exactly(warnings).Contain("Shorten langevin.dt"));
    }

    /// <summary>With half the replicas at twice the step, the change has √3 times the value's error, which is 0.069.</summary>
    [TestCase(1.2, 0.2)]
    [TestCase(1.1, 0)]
    public void AWarningNeedsLessEvidenceThanAHalving(double atTwiceTheStep, double likely)
    {
        var error = StepError.Of(new(1, 0.04), order: 1, (new(atTwiceTheStep, 0.04), 0.5), (null, 0))!;
        Assert.That(error.Certain, Is.Zero);
        Assert.That(error.Likely, Is.EqualTo(likely).Within(1e-12));
    }

    [Test]
    public void AnAutomaticStepIsHalvedUntilItsErrorIsSmall()
    {
        var point = Run(Euler, Growth);
        Assert.That(point.Value("deterministic").Value, Is.EqualTo(Math.Exp(2)).Within(1.3).Percent);
        Assert.That(point.On("density", "deterministic").Verdict, Is.EqualTo(Verdict.Agree));
    }

    /// <summary>Twelve replicas of 256² cells have four at twice the step, or six if those leave its error in doubt.</summary>
    [TestCase(0.05, 12 + 4)]
    [TestCase(0.0005, 12 + 6)]
    public void ALargeLatticeChecksItsStepOnFewReplicasIfTheySuffice(double tolerance, int jobs)
    {
        var experiment = InMemory.Read(
            "seed = 1\nmodel = 'dp'\nlevels = ['langevin']\nspace = { dimensions = 2, length = 256 }\nlangevin.dt = 0.05\n"
                + "study = { time = 0.4, samples = 1, replicas = 12 }",
            null, FormattableString.Invariant($"compare.tolerance={tolerance}"));
        var runner = new LocalRunner(new MemoryJobStore(), JobCatalog.Factory(experiment), Environment.ProcessorCount);
        HashSet<JobKey> keys = [];
        foreach (var round in JobCatalog.Study(experiment).Plan(runner.Read))
        {
            keys.UnionWith(round.Keys);
            runner.Run(round.Title, round.Keys, default);
        }
        Assert.That(keys, Has.Count.EqualTo(jobs));
    }

    /// <summary>High peaks divide most steps of 0.2, so their runs look like those at 0.1, and would hide its error.</summary>
    [Test]
    public void TheErrorOfAStepIsNotTakenFromStepsThatWereDivided()
    {
        static Estimate Density(string langevin) => InMemory.Read(
            "seed = 1\nmodel = 'dp'\nlevels = ['langevin']\nparameters = { a = 1.5, D = 0.04, sigma = 1 }\ninitial.rho = 1\n"
                + $"space = {{ dimensions = 2, length = 256 }}\nstudy = {{ time = 6, samples = 1, replicas = 2 }}\n{langevin}",
            null).Run().Points[0].Value("langevin");
        var crude = Density("langevin = { dt = 0.1, scheme = 'pechenik-levine', integrator = 'euler' }");
        Assert.That(crude.Step!.Size, Is.EqualTo(Density("langevin.dt = 0.025").Value - crude.Value).Within(30).Percent);
    }

    [Test]
    public void AutomaticReplicasGoOnUntilTheVerdictIsDecided()
    {
        var point = Run(Automatic, Immigration);
        Assert.That(point.On("density").Verdict, Is.EqualTo(Verdict.Agree));
        Assert.That(point.Levels[0].Replicas, Is.InRange(256, 8192));
    }

    [Test]
    public void AutomaticReplicasEndAtTheirLimitAndSaySo()
    {
        var point = InMemory.Read(Automatic, Immigration, "study.max_replicas=100").Run().Points[0];
        Assert.That((point.Levels[0].Replicas, point.On("density").Verdict), Is.EqualTo((100, Verdict.Inconclusive)));
        Assert.That(point.Warnings, Has.One.Contain("study.max_replicas"));
    }

    [TestCase("100", "Poisson start")]
    [TestCase("{ poisson = 100 }", null)]
    public void AFixedStartIsNamedAsTheCause(string initial, string? cause)
    {
        var point = Run(
            "seed = 1\nspace.dimensions = 0\nstudy = { time = 0.2, samples = 2, replicas = 300 }",
            $"reactions = ['A -> 0 : 1']\nspecies.A.initial = {initial}");
        Assert.That(point.On("variance").Cause, cause is null ? Is.Null : Does.Contain(cause));
    }

    [TestCase("initial.A.poisson=7")]
    [TestCase("initial.A={ poisson = 7 }")]
    [TestCase("initial={ A = { poisson = '3 + 4' } }")]
    public void ThePoissonStartCanBeSetOnTheCommandLine(string setting) =>
        Assert.That(InMemory.Read("model = 'logistic'", null, setting).Setup.Starts[0].IsPoisson);

    [TestCase("0.5 - A", "The drift that the model gives for A")]
    [TestCase("2 * (1 - A)", "does not tell which of these it is: the drift that the model gives")]
    public void AGivenDriftIsTheCauseOnlyIfTheMeanShowsIt(string drift, string cause)
    {
        var point = Run(
            "seed = 1\nspace.dimensions = 0\nstudy = { kind = 'pattern', time = 200, replicas = 8 }",
            "reactions = ['0 -> A : 1', 'A -> 0 : 1']\nparameters.V = 20\n"
                + $"species.A = {{ initial = 1, drift = '{drift}', variance = 'A' }}");
        Assert.That(point.On("variance").Cause, Does.Contain(cause));
    }

    /// <summary>
    /// The rates are linear, so the true mean is that of the rate equations, and most of it comes from rare runs.
    /// </summary>
    [TestCase("'A -> A + B : 1e-5', 'B -> 2 B : 1', 'B -> B + A : 1'", 0)]
    [TestCase("'B -> 100000 A : 0.002', 'B -> 0 : 1'", 5)]
    public void AJackpotThatTheSampleLacksMakesNoDifference(string reactions, int b) =>
        Assert.That(WithRareEvents(reactions, b), Has.None.EqualTo(Verdict.Differ));

    /// <summary>
    /// Two B seldom meet, and the rate equations think that they never do. The true mean is about twice theirs.
    /// </summary>
    [Test]
    public void ARareMeetingThatTheSampleLacksMakesNoAgreement() => Assert.That(
        WithRareEvents("'0 -> B : 0.05', 'B -> 0 : 1', 'B -> B + C : 10 * (B > 1.5)', 'C -> C + A : 1000'", 0),
        Has.None.EqualTo(Verdict.Agree));

    [TestCase("0.5", 6)]
    [TestCase("1", 8)]
    public void AStepFarTooLongMakesNoDifference(string dt, int time)
    {
        var point = Run(
            "seed = 1\nlevels = ['individual', 'deterministic']\nspace.dimensions = 0\n"
                + $"study = {{ time = {time}, replicas = 8 }}\n"
                + $"langevin = {{ dt = {dt}, integrator = 'euler' }}",
            "reactions = ['A -> 2 A : 1', '2 A -> A : 1']\nparameters.V = 3e4\nspecies.A.initial = 0.01");
        Assert.That(point.Comparisons.Where(one => one.Quantity != "variance").Select(one => one.Verdict),
            Has.None.EqualTo(Verdict.Differ));
    }

    /// <summary>The counts are Poisson numbers about a profile that is far from uniform, and langevin is that profile.</summary>
    [TestCase("1", "dimensions = 1, length = 8, boundary = 'absorbing'")]
    [TestCase("5 * (x < 1)", "dimensions = 1, length = 7, boundary = 'reflecting'")]
    [TestCase("5 * (x < 1)", "dimensions = 1, length = 8")]
    [TestCase("5 * (x < 1) * (y > 2)", "length = [4, 3], boundary = ['reflecting', 'absorbing']")]
    public void AProfileHasOneSpectrumAtEveryLevel(string source, string space)
    {
        var point = Run(
            $"seed = 1\nspace = {{ {space} }}\nstudy = {{ kind = 'pattern', time = 400, replicas = 16, samples = 400 }}",
            $"reactions = ['0 -> A : {source}', 'A -> 0 : 1']\nparameters.V = 3\nspecies.A = {{ initial = 0, diffusion = 0.5 }}");
        var largest = point.On("spectrum").Difference!;
        Assert.That(largest.Value, Is.Zero.Within(4 * largest.Error));
    }

    [Test]
    public void TheLocalNoiseRunsWhereTheFrozenOneIsNegative() => Assert.That(
        Run(
            "seed = 1\nlevels = ['langevin']\nspace.dimensions = 0\nstudy.time = 2\nlangevin.noise = 'local'",
            "reactions = ['0 -> A : 0.01', 'A -> 2 A : 1', '2 A -> A : 1']\nparameters.V = 100\nspecies.A.initial = 0.2")
            .Value("langevin").Error,
        Is.GreaterThan(0.005));

    [Test]
    [Explicit, Category("Long")]
    public void TheSpectrumOfPlanktonDiffersByTheNoiseThatLangevinDrops()
    {
        var point = InMemory.Read("""
            model = "plankton"
            seed = 1
            levels = ["individual", "langevin", "full-langevin"]
            parameters = { D2 = 15, V = 200 }
            space = { dimensions = 1, length = 32 }
            study = { kind = "pattern", time = 1000, discard = 0.1, replicas = 16 }
            """).Run().Points[0];

        // By the linear-noise theory, all three spectra peak at the second mode.
        Assert.That(point.On("wavelength").Verdict, Is.Not.EqualTo(Verdict.Differ));
        var spectra = point.Comparisons.Concat(point.SpeciesComparisons).Where(one => one.Quantity == "spectrum").ToList();
        Assert.That(
            spectra.Where(one => one.Other == "langevin").Select(one => one.Cause ?? ""), Has.Some.Contain("cross-correlation"));
        Assert.That(
            spectra.Where(one => one.Other == "full-langevin").Select(one => one.Verdict),
            Has.None.EqualTo(Verdict.Differ));
    }

    private static IEnumerable<Verdict> WithRareEvents(string reactions, int b) =>
        from seed in Enumerable.Range(1, 5)
        from comparison in Run(
            $"seed = {seed}\nlevels = ['individual', 'deterministic']\nspace.dimensions = 0\n"
                + "study = { time = 10, samples = 10, replicas = 'auto', max_replicas = 64 }",
            $"reactions = [{reactions}]\norder_parameter = 'A'\nspecies.A.initial = 1000\nspecies.B.initial = {b}"
                + (reactions.Contains('C', StringComparison.Ordinal) ? "\nspecies.C.initial = 0" : "")).Comparisons
        where comparison.Quantity is "density" or "series"
        select comparison.Verdict;

    private static PointResult Run(string experiment, string model) => InMemory.Read(experiment, model).Run().Points[0];
}
