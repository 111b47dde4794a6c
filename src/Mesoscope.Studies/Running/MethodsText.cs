using Mesoscope.Comparison;
using Mesoscope.Levels;
using Mesoscope.Measurement.Scaling;
using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Kinds.Critical;
using Mesoscope.Studies.Kinds.Replicas;
using Mesoscope.Studies.Results;
using static System.FormattableString;
using static Mesoscope.Studies.Running.Prose;

namespace Mesoscope.Studies.Running;

/// <summary>
/// Writes the methods paragraph of a run. It is made from what each point really used, and is stored with the result, so that
/// it stays true when a later release has other defaults.
/// </summary>
internal sealed class MethodsText(Experiment experiment, UsedSettings used)
{
    private const int MostParameters = 20;

    private readonly References references = new();

    private Model Model => experiment.Setup.Model;

    public MethodsParagraph Write()
    {
        var levels = new LevelMethods(experiment, used, references);
        string[] sentences =
            [Opening(), .. Sweep(), .. experiment.Levels.SelectMany(levels.Of), .. Changes(), .. Sampling(), .. Verdicts()];
        return new(string.Join(' ', sentences), references.Cited);
    }

    private string Opening()
    {
        string[] constants = [.. Model.Parameters.Where(pair => !used.VariedParameters.Contains(pair.Key))
            .Select(pair => $"{pair.Key} = {Number(pair.Value)}")];
        string parameters = constants.Length is 0 or > MostParameters ? "" : $" ({string.Join(", ", constants)})";
        string[] boxes = [.. used.Points.Select(point => point.Space).Distinct().OrderBy(space => space.Volume)
            .ThenBy(space => space.Sites).ThenBy(Box, StringComparer.Ordinal).Select(Box)];
        string where =
            boxes.Length <= 2 ? string.Join(" and in ", boxes) : $"{boxes.Length} boxes, from {boxes[0]} to {boxes[^1]}";
        return $"We simulated the model “{Model.Name}”{parameters} with Mesoscope {Summary.CurrentVersion}, in {where}.";
    }

    private static string Box(Space space) => space.Dimensions == 0
        ? "a well-mixed volume"
        : $"{space}, with {string.Join(" × ", space.Axes.Select(axis => axis.Cells))} cells";

    private IEnumerable<string> Sweep()
    {
        static string Describe(SweepAxis axis)
        {
            string name = axis.Key.Split('.') is ["parameters", var parameter] ? parameter : $"the setting {axis.Key}";
            return axis.Values.All(value => value.Number is not null)
                ? $"{name} = {Values(axis.Values.Select(value => value.Number!.Value))}"
                : $"{axis.Values.Length} choices of {name}";
        }
        if (!experiment.Sweep.Axes.IsEmpty)
            yield return $"The study was repeated for {string.Join(", each with ", experiment.Sweep.Axes.Select(Describe))}.";
    }

    /// <summary>Sentences on what changes with time or place, and on how the levels follow it.</summary>
    private IEnumerable<string> Changes()
    {
        Forcing[] forcings = [.. Model.Forcings()];
        bool hasFields = experiment.Levels.Any(level => level.IsField);
        bool hasIndividuals = experiment.Levels.Any(level => !level.IsField);
        if (forcings.OfType<HabitatMap>().Select(map => map.Name).ToArray() is [_, ..] maps)
            yield return $"The values of {List(maps)} came from {(maps.Length > 1 ? "maps" : "a map")} stretched over the box.";
        foreach (var noise in forcings.OfType<EnvironmentalNoise>())
        {
            string values = experiment.Sweep.Axes.IsEmpty
                ? $" with the mean {Number(noise.Mean)}, the standard deviation {Number(noise.Deviation)} "
                    + $"and the correlation time {Number(noise.CorrelationTime)}"
                    + (noise.Length is { } length ? $", correlated in space over the length {Number(length)}" : "")
                : "";
            yield return $"The parameter {noise.Name} followed an Ornstein–Uhlenbeck process{values}. It was drawn exactly at 64 "
                + "times in each correlation time, and interpolated linearly.";
        }
        if (Model.HasEnvironmentalNoise && experiment.Levels.Length > 1)
            yield return "Replica by replica, all levels saw the same environment, and their densities were compared in pairs.";
        if (Model.RateForcings().Any(forcing => forcing.VariesInTime))
        {
            if (hasIndividuals)
                yield return $"Individuals followed varying rates exactly, by thinning {references.Cite(References.Thinning)}.";
            if (hasFields)
                yield return "The equations took the rates at the time of each stage, and ended a step on each jump.";
        }
        if (!Model.Events.IsEmpty)
        {
            yield return "The model’s events were applied at their times" + (Model.Events.Any(one => one.Condition is not null)
                ? ", or when their conditions turned true, which an equation with fixed steps checked after each step."
                : ".");
        }
    }

    private IEnumerable<string> Sampling()
    {
        string time = Numbers(point => point.Time);
        string seed = experiment.Sweep.Has("seed") ? "" : Invariant($" (seed {experiment.Seed})");
        if (experiment.Study.Critical is { } search)
        {
            string control = search.Control.Split('.', 2)[1];
            string range = experiment.Sweep.Has("study.range")
                ? ""
                : $" between {Number(search.Lowest)} and {Number(search.Highest)}";
            yield return $"The critical value of {control} was sought{range}, with runs of up to t = {time}{seed}.";
            if (!search.Methods.IsEmpty)
                yield return $"Exponents were fitted to {List([.. search.Methods.Select(Source)])}.";
            if (search.Methods.Contains(ScalingMethod.FiniteSize))
                yield return $"A box that died out went on from a past state {references.Cite(References.QuasiStationary)}.";
            if (!search.Methods.IsEmpty && experiment.Levels.Length > 1)
                yield return "Exponents were compared by their difference in fits over the same times and sizes.";
            if (search.Extrapolate != false && experiment.Levels.Any(level => level.HasStep(experiment.Setup)))
                yield return "Where there was a step, the critical point was found again at half of it, "
                    + "and extrapolated to dt = 0.";
            yield return "Errors combine a bootstrap over the replicas with the spread between choices of fit.";
            if (experiment.Study.IsAutomatic)
                yield return RepeatedLooks(Refinement.Confidence(experiment.Study));
            yield break;
        }
        bool isSingle = used.Points.All(point => point.Replicas == 1);
        string replicas = isSingle ? "once" : $"as {Numbers(point => point.Replicas)} independent replicas";
        yield return Model.HasEnvironmentalNoise || experiment.Levels.Any(level => level.HasNoise)
            ? $"Each {(Model.HasEnvironmentalNoise ? "" : "stochastic ")}level was run {replicas} up to t = {time}{seed}."
            : $"It was followed up to t = {time}.";
        if (experiment.Study.Kind == StudyKind.Pattern)
            yield return $"Stationary averages leave out the first {Numbers(point => 100 * point.Discard)}% of each run.";
        foreach (string sentence in TimeMethods.Of(used.Measured, references))
            yield return sentence;
        if (experiment.Levels.Any(used.HasFixedSteps))
            yield return "The error of the time step was estimated from runs at another step. It is part of every verdict.";
        if (experiment.Study.IsAutomatic)
            yield return RepeatedLooks(AutomaticReplicas.Confidence);
        yield return "Errors are one standard error.";
    }

    private static string RepeatedLooks(double confidence) =>
        "Replicas were added until the verdicts were decided, so each interval has a confidence of "
        + $"{Number(100 * confidence)}%, which keeps 95% over all looks at the data.";

    private static string Source(ScalingMethod method) => method switch
    {
        ScalingMethod.Decay => "the decay of the density",
        ScalingMethod.Spreading => "the spreading from a seed",
        _ => "quasi-stationary runs in small boxes",
    };

    private IEnumerable<string> Verdicts()
    {
        static string Size(Tolerance tolerance) =>
            tolerance.IsAbsolute ? Number(tolerance.Size) : $"{Number(100 * tolerance.Size)}%";
        if (experiment.Levels.Length < 2)
            yield break;
        string own = string.Concat(experiment.Tolerances.Own.OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .Select(pair => $"; {Size(pair.Value)} for {pair.Key.Replace('_', ' ')}"));
        yield return $"Two levels were taken to agree if the 95% interval {references.Cite(References.Welch)} of their "
            + $"difference lay inside the tolerance (by default {Size(new(experiment.Tolerances.Relative))}{own}), "
            + $"as in an equivalence test {references.Cite(References.Schuirmann)}, and to differ if it lay outside.";
    }

    private string Numbers(Func<PointSettings, double> setting) => Values(used.Points.Select(setting));
}
