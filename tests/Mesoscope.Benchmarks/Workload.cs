using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Benchmarks;

/// <summary>An <c>evolve</c> experiment at one level, in a periodic square.</summary>
/// <param name="Keys">Its own keys, dotted as on the command line.</param>
internal sealed record Workload(string Name, string Model, string Level, ImmutableArray<Setting> Keys)
{
    public static Workload PechenikLevine { get; } = new Workload("pechenik-levine", "dp", "langevin", [])
        .With("parameters.a", 1.5).With("parameters.D", 0.04).With("parameters.sigma", 1).With("initial.rho", 1)
        .Stepped("pechenik-levine", "euler").Sized(256).Until(20);

    public static Workload Dornic { get; } = PechenikLevine.Stepped("dornic", "euler") with { Name = "dornic" };

    public static Workload Bugs { get; } = new Workload("bugs", "bugs", "individual", []).With("initial.A", 1100).Sized(256)
        .Until(200);

    public static Workload Patches { get; } = new Workload("patches", "logistic", "individual", [])
        .With("parameters.a", 1).With("initial.A", 1).Sized(256).Until(20);

    public static Workload Strang { get; } = PechenikLevine.Stepped("strang", "rk4") with { Name = "strang" };

    /// <summary>Those that the baseline program runs too, under the same names.</summary>
    public static ImmutableArray<Workload> WithBaseline { get; } = [PechenikLevine, Dornic, Bugs, Patches];

    /// <summary>The default scheme on each kind of field. Plankton blooms need a shorter step.</summary>
    public static ImmutableArray<Workload> Fields { get; } =
    [
        Strang,
        Field("shnerb", "shnerb"),
        Field("levin-segel", "levin-segel").With("langevin.dt", 0.02).Until(4),
        Field("bugs-field", "bugs"),
    ];

    public static ImmutableArray<Workload> All { get; } = [.. WithBaseline, .. Fields];

    public string Unit => Level == "individual" ? "event" : "site-step";

    /// <summary>The experiment file, to which <see cref="Keys"/> are added.</summary>
    public string Text => $"""
        model = '{Model}'
        levels = ["{Level}"]
        seed = 1
        [study]
        kind = "evolve"
        """;

    public Experiment Experiment() => Studies.Experiments.Experiment.Parse(Text, Name, Keys);

    public Workload With(string key, double value) => With(new Setting(key, value));

    public Workload With(Setting setting) => this with { Keys = [.. Keys.Where(other => other.Key != setting.Key), setting] };

    public Workload Until(double time) => With("study.time", time);

    /// <summary>So many cells a side: of an eighth of the range of competition for bugs, and of unit length otherwise.</summary>
    public Workload Sized(int cells) => With("space.cells", cells).With("space.length", Model == "bugs" ? cells / 80.0 : cells);

    private static Workload Field(string name, string model) =>
        new Workload(name, model, "langevin", []).Stepped("strang", "rk4").Sized(256).Until(20);

    private Workload Stepped(string scheme, string integrator) =>
        With("langevin.dt", 0.1).With(new("langevin.scheme", $"\"{scheme}\""))
            .With(new("langevin.integrator", $"\"{integrator}\""));
}
