using System.CommandLine;
using Mesoscope.Studies.Explaining;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Cli;

/// <summary><c>mesoscope explain</c></summary>
internal static class ExplainCommand
{
    private static readonly Argument<string> File =
        new("FILE") { Description = "An experiment, a model file, or the name of a built-in model." };
    private static readonly Option<Setting[]> Set = Commands.SetOption();

    public static Command Create() => Commands
        .Create("explain", "Show the reactions, equations, steady states, stability and cost.", "explain bugs-pattern.toml",
            "explain plankton --set parameters.D2=30")
        .Takes(File, Set).Does(Explain);

    private static int Explain(ParseResult arguments, CancellationToken cancellation)
    {
        var experiment = Explanation.Load(arguments.GetRequiredValue(File), arguments.GetValue(Set) ?? []);
        foreach (var (heading, lines) in Explanation.Of(experiment, Environment.ProcessorCount, cancellation))
            Terminal.Say($"{heading}\n{string.Concat(lines.Select(line => $"  {line}\n"))}");
        return ExitStatus.Done;
    }
}
