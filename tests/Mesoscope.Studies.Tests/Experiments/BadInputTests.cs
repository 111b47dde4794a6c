using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Running;

namespace Mesoscope.Studies.Tests.Experiments;

internal sealed class BadInputTests
{
    [TestCase("[study]\ntiem = 5", 3, "Did you mean \"time\"?")]
    [TestCase("[stduy]\ntime = 5", 2, "Did you mean \"study\"?")]
    [TestCase("[parameters]\ndeth = 5", 3, "Did you mean \"death\"?")]
    [TestCase("[initial]\na = 5", 3, "Did you mean \"A\"?")]
    [TestCase("levels = [\n\"individual\",\n\"langevine\"]", 4, "Did you mean \"langevin\"?")]
    [TestCase("[sweep]\nV = [1, 2]", 3, "Did you mean \"parameters.V\"?")]
    [TestCase("[sweep]\n\"space.lenght\" = [4, 8]", 3, "Did you mean \"length\"?")]
    [TestCase("[sweep]\n\"parameters.V\" = [1, -1]", 3, "V is not above 0")]
    [TestCase("[compare]\ndensty = 0.1", 3, "Did you mean \"density\"?")]
    [TestCase("[study]\ntime = 1\ntime = 2", 4, "already given on line 3")]
    [TestCase("[study]\ntime = 0,5", 3, "decimals as in 0.5")]
    [TestCase("[study]\ntime = nan", 3, "a number above 0")]
    [TestCase("[study]\nreplicas = 2.5", 3, "a whole number")]
    [TestCase("[study]\nreplicas = 2000000", 3, "the limit is")]
    [TestCase("[study]\ncontrol = \"a\"", 3, "change the kind")]
    [TestCase("[parameters]\na = \"b\"\nb = \"2 * a\"", 3, "circular: a → b → a")]
    [TestCase("[parameters]\na = \"1 / 0\"", 3, "no finite value")]
    [TestCase("[parameters]\nD = inf", 3, "a finite number")]
    [TestCase("[initial]\nA = -1", 3, "negative")]
    [TestCase("[initial]\nA = \"z\"", 3, "2 dimensions do not have")]
    [TestCase("[initial]\nA = \"cos(x)\"", 3, "max(0, …)")]
    [TestCase("[initial]\nA = { snapshot = \"none.npy\" }", 3, "no snapshot")]
    [TestCase("[space]\ndimensions = 4", 3, "from 0 to 3")]
    [TestCase("[space]\nlength = 10.5", 3, "number of cells")]
    [TestCase("[space]\ndimensions = 3\ncells = 100000", 4, "the limit is")]
    [TestCase("[langevin]\ndt = 1e-20", 3, "longer dt")]
    [TestCase("[langevin]\ndt = 50", 3, "dt")]
    [TestCase("[langevin]\nclipped = [\"B\"]", 3, "no species \"B\"")]
    public void AnExperimentsMistakeGetsItsLineAndCure(string text, int line, string cure) => Assert.That(
        () => Preflight.Check(InMemory.Read($"model = \"logistic\"\n{text}"), 1),
        Throws.TypeOf<InputException>().With.Message.StartsWith($"e.toml:{line}: ").And.Message.Contains(cure));

    [TestCase("reactions = [\n\"A -> 0 : 1\",\n\"A -> 2 A : -1\"]", 3, "negative")]
    [TestCase("reactions = [\"A -> 0 : deth\"]\n[parameters]\ndeath = 1", 1, "Did you mean \"death\"?")]
    [TestCase("reactions = [\"Prey -> 2 Pery : 1\"]\n[species.Prey]", 1, "Did you mean \"Prey\"?")]
    [TestCase("reactions = [\"A -> 0\"]", 1, "colon")]
    [TestCase("reactions = [\"A <-> B : 1\"]", 1, "each direction")]
    [TestCase("reactions = [\"A -> 0 : 1\"]\n[species.A]\ndifusion = 1", 3, "Did you mean \"diffusion\"?")]
    [TestCase("reactions = [\"A -> 0 : 1\"]\n[parameters]\nA = 1\n[species.A]", 4, "both a species and a parameter")]
    [TestCase("individuals = \"off-lattice\"\nreactions = [\"2 A -> 0 : 1\"]", 2, "neighbours(A, R)")]
    [TestCase("[species.u]\ndrift = \"-u\"\n[species.w]\ndrift = \"u\"", 1, "order_parameter")]
    [TestCase("[species.\"<b>\"]\ndrift = 1", 1, "cannot be a name")]
    [TestCase("reactions = [\"0 -> A : 1\", \"2 A -> 0 : 1\"]\n[species.A]\ninitial = 1", 2, "full-langevin")]
    public void AModelsMistakeGetsItsLineAndCure(string model, int line, string cure) => Assert.That(
        () => Preflight.Check(InMemory.Read("", model), 1),
        Throws.TypeOf<InputException>().With.Message.StartsWith($"m.toml:{line}: ").And.Message.Contains(cure));

    [TestCase("dp", "individual")]
    [TestCase("shnerb", "full-langevin")]
    [TestCase("contact", "langevin")]
    public void ALevelThatTheModelLacksIsRefused(string model, string level) => Assert.That(
        () => InMemory.Read($"model = \"{model}\"\nlevels = [\"{level}\"]"),
        Throws.TypeOf<InputException>().With.Message.StartsWith("e.toml:2: ").And.Message.Contains("Choose from"));

    [Test]
    public void DeepBracketsAreRefused() =>
        Assert.That(() => InMemory.Read("levels = " + new string('[', 500_000)),
            Throws.TypeOf<InputException>().With.Message.Contains("nested"));

    [Test]
    public void ADamagedFileGivesAnExperimentOrAClearError()
    {
        var random = new Random(1);
        string[] files = [.. Templates.FilesOf("lotka-volterra").Select(file => file.Text)];
        int accepted = 0;
        for (int attempt = 0; attempt < 1500; attempt++)
        {
            string[] damaged = [.. files];
            int which = attempt % 2, at = random.Next(files[which].Length - 3);
            damaged[which] = files[which].Remove(at, random.Next(3))
                .Insert(at, new string(random.GetItems("\"'[]{}=.,\n-0e9\\“λ#".AsSpan(), random.Next(3))));
            try
            {
                InMemory.Read(damaged[0], damaged[1]);
                accepted++;
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.Match(@"^[em]\.toml:[1-9]\d*: "));
            }
        }
        Assert.That(accepted, Is.InRange(100, 1400));
    }
}
