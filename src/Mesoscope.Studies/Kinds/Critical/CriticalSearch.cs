using Mesoscope.Levels;
using Mesoscope.Measurement.Scaling;
using Mesoscope.Models;
using Mesoscope.Studies.Jobs;
using static System.FormattableString;

namespace Mesoscope.Studies.Kinds.Critical;

/// <summary>
/// The search of one level at one step. It brackets the transition, measures the decay inside the critical region, confirms that
/// in a larger box, and then adds spreading from a seed and quasi-stationary runs.
/// </summary>
internal sealed class CriticalSearch
{
    /// <summary>Replicas that scatter by less than this show that the box holds hundreds of correlated regions.</summary>
    private const double NegligibleScatter = 0.05;

    /// <summary>
    /// The runs inside the critical region: their length as a share of the usable time, their number in replicas, and their share
    /// of the work of spreading. Short runs are cheap, and fix the correction to scaling and the centre for the longer ones.
    /// </summary>
    private static readonly (double Share, int Replicas, double Spreading)[] Passes =
        [(1.0 / 16, 5, 0.1), (1.0 / 4, 3, 0.35), (1, 1, 0.55)];

    /// <summary>Their control values, in widths from the region's centre.</summary>
    private static readonly double[] Offsets = [-0.75, 0, 0.75];

    private readonly Bracketing bracketing;
    private readonly IReadOnlyList<ScalingMethod> methods;
    private readonly Dictionary<ScalingMethod, int> multiples =
        Enum.GetValues<ScalingMethod>().ToDictionary(method => method, _ => 1);
    private CriticalRegion? region;
    private double decayWork;

    /// <param name="methods">The exponents that are wanted.</param>
    public CriticalSearch(LevelJobs jobs, IReadOnlyList<ScalingMethod> methods)
    {
        (Jobs, this.methods, Decay, Spreading, Sizes, LargerBox) = (jobs, methods, new(jobs), new(jobs), new(jobs), new(jobs));
        bracketing = new(jobs, Decay);
        UsableTime = bracketing.UsableTime;
    }

    public LevelJobs Jobs { get; }

    /// <summary>Whether longer runs have already shown that the box is large enough.</summary>
    public bool TrustsBox { get; init; }

    public DecayRuns Decay { get; }

    public SpreadingRuns Spreading { get; }

    public QuasiStationaryRuns Sizes { get; }

    public LargerBoxCheck LargerBox { get; }

    public Bracket? Bracket => bracketing.Bracket;

    /// <summary>The last time at which the decay shows no finite-size effects.</summary>
    public double UsableTime { get; private set; }

    /// <summary>The fit of all decay and spreading so far.</summary>
    public ScalingFit? Fit { get; private set; }

    /// <summary>Why there is no critical point, where that is known without a fit.</summary>
    public Quantity? Obstacle { get; private set; }

    /// <summary>Whether the whole range is in one phase.</summary>
    public bool HasNoTransition => Obstacle is { IsAbsent: true } && Bracket is null && Decay.All.Any();

    /// <summary>The message of a numerical failure that ended the search.</summary>
    public string? Failure { get; set; }

    /// <summary>Whether runs can spread and die out by chance.</summary>
    public bool HasNoiseAndSpace => Jobs.Level.HasNoise && Jobs.Experiment.Setup.Space.Dimensions > 0;

    /// <summary>Why spreading would say nothing about the order parameter, if that is so.</summary>
    public Quantity? SpreadingObstacle => CriticalStarts.Outliving(Jobs.Experiment.Setup, Jobs.Level) is { } other
        ? Quantity.Absent($"{other.Name} has no source, so it starts in the seed, and it lasts without the order parameter. "
            + "Spreading was skipped: the occupied sites would count this species, not the order parameter.")
        : null;

    /// <summary>The replicas that the most often doubled runs stand for by now.</summary>
    public int MostReplicas => Replicas * multiples.Values.Max();

    private int Replicas => Math.Max(Jobs.Experiment.Study.Replicas, 2);

    /// <summary>The work of the decay inside the critical region, as sites times time.</summary>
    private double DecayVolume =>
        Offsets.Length * Passes.Sum(pass => pass.Share * pass.Replicas)
        * Replicas * UsableTime * Jobs.Experiment.Setup.Space.Sites;

    /// <summary>Each stage looks at what the ones before have found only when its first round is asked for.</summary>
    public IEnumerable<Round> Plan()
    {
        Func<IEnumerable<Round>>[] stages = [Locate, MeasureDecay, BracketAtFullTime, Confirm, MeasureSpreading, MeasureSizes];
        return stages.Where(stage => Obstacle is null || stage == Confirm).SelectMany(stage => stage())
            .Where(round => round.Keys.Count > 0);
    }

    /// <summary>The work that the runs of a method have had, as sites times time. It is what doubling them costs.</summary>
    public double WorkOf(ScalingMethod method) => multiples[method] * DecayVolume * Jobs.Settings.EffortOf(method);

    /// <summary>Whether a method has runs, and more of them would make its errors smaller.</summary>
    public bool CanDouble(ScalingMethod method) => Fit is not null && Jobs.Level.HasNoise && method switch
    {
        ScalingMethod.Decay => true,
        ScalingMethod.Spreading => Spreading.Series.Count > 0,
        _ => Sizes.Work > 0,
    };

    /// <summary>
    /// Doubles the runs of some methods. That is one round, so its progress tells the time until the next answer.
    /// </summary>
    public IEnumerable<Round> Double(ScalingMethod[] doubled, string title)
    {
        IEnumerable<JobKey> More(ScalingMethod method) => method switch
        {
            ScalingMethod.Decay => Passes.SelectMany(pass => AddDecay(pass.Share, multiples[method] * pass.Replicas).Keys),
            ScalingMethod.Spreading => Spreading.Series.SelectMany(series => series.Repeat()),
            _ => Sizes.Add(Sizes.Work).Keys,
        };
        JobKey[] keys = [.. doubled.SelectMany(More)];
        yield return new(title, keys);

        // A job that failed throws when it is first read, and that has to happen inside the plan.
        Array.ForEach(keys, key => Jobs.Read(key));
        Array.ForEach(doubled, method => multiples[method] *= 2);
        Refit();
        FindUsableTime();
    }

    private IEnumerable<Round> Locate()
    {
        if (Jobs.Level.MeanField(Jobs.Experiment.Setup).CanReturn(Model.OrderParameter, _ => false))
        {
            string name = Jobs.Experiment.Setup.Model.Species[Model.OrderParameter].Name;
            Obstacle = Quantity.Absent($"A source feeds {name}, so it cannot die out: there is no absorbing state.");
            yield break;
        }
        foreach (var round in bracketing.Plan())
            yield return round;
        UsableTime = bracketing.UsableTime;
        Judge();
    }

    private void Judge() => Obstacle = bracketing switch
    {
        { IsBoxTooSmall: true } =>
            Quantity.Undecided("The box is too small: chance extinction sets in before any power law. Enlarge it."),
        { Bracket: null } => Quantity.Absent(Bracket.NoTransition(Decay.Trends(bracketing.UsableTime))),
        { Bracket.Decays: false } => Bracket!.NoPowerLaw(),
        _ => null,
    };

    private IEnumerable<Round> MeasureDecay()
    {
        region = Bracket!.Region();
        Refit();
        foreach (var (share, replicas, _) in Passes)
        {
            for (int attempt = 0; attempt < 3; attempt++)
            {
                var (centre, time) = (region.Centre, share * UsableTime);
                double width = region.WidthAt(time);
                var round = AddDecay(share, methods.Count > 0 ? replicas : Math.Min(replicas, 2));
                yield return round;
                if (attempt == 0)
                    decayWork += round.Keys.Sum(key => Jobs.Read(key).Work);
                Refit();
                FindUsableTime();

                // Runs that turn out to have missed the region are done again.
                if (Math.Abs(region.Centre - centre) < width && region.WidthAt(time) > width / 2)
                    break;
            }
        }
    }

    /// <summary>
    /// Runs across the critical region, for a share of the usable time, with a multiple of the study's replicas.
    /// </summary>
    private Round AddDecay(double share, int multiple)
    {
        double time = Significant.Round(share * UsableTime, 10), width = region!.WidthAt(time);
        var controls = Offsets.Select(offset => Jobs.Settings.Rounded(region.Centre + offset * width, width / 2));
        return Decay.Add(Invariant($"Decay to t = {time:G4}"), time, controls, multiple * Replicas);
    }

    /// <summary>A decay that only a transient made look like a power law shows its plateau in the longest runs.</summary>
    private IEnumerable<Round> BracketAtFullTime()
    {
        if (Fit is not null)
            yield break;
        foreach (var round in bracketing.BracketAt(bracketing.UsableTime))
            yield return round;
        Judge();
        if (Obstacle is not null)
            yield break;
        region = Bracket!.Region();
        Refit();
    }

    private IEnumerable<Round> Confirm()
    {
        if (TrustsBox || !HasNoiseAndSpace || bracketing.IsBoxTooSmall || !Decay.All.Any())
            yield break;
        double time = Significant.Round(UsableTime, 10);
        IEnumerable<Round> rounds = [];
        if (Fit is null)
        {
            DecayTrend[] trends = Decay.Trends(bracketing.UsableTime);

            // The ends of a tight bracket can go either way, so a rough critical point is checked at the end of its interval.
            double[] absorbing = Bracket is { Decays: true } && CriticalExponents.Rough(Bracket) is var rough
                ? [Jobs.Settings.Rounded(rough.Value - Bracket.Direction * rough.Margin, rough.Error)]
                : Bracket is not null ? [Bracket.Absorbing.Control]
                : trends[0].IsActive ? []
                : [trends[0].Control, trends[^1].Control];
            rounds = absorbing.Length > 0 ? LargerBox.Plan(absorbing, time, trend => trend.IsActive) : [];
        }
        else if (Excess(UsableTime, NegligibleScatter) > 0)
        {
            // This far out on the absorbing side, the decay should be clearly steeper than the critical one.
            double distance = Math.Max(region!.WidthAt(time), 2.5 * Fit.CriticalPoint.Estimate.Error);
            double control = Jobs.Settings.Rounded(region.Centre - Fit.Direction * distance, distance / 2);
            double critical = Fit[Observable.Density].Value;
            rounds = LargerBox.Plan([control], time, trend => trend.Late > critical + trend.Error);
        }
        foreach (var round in rounds)
            yield return round;
        Obstacle = LargerBox.Objection ?? Obstacle;
    }

    private IEnumerable<Round> MeasureSpreading()
    {
        if (!Wants(ScalingMethod.Spreading) || SpreadingObstacle is not null)
            yield break;
        double work = decayWork * Jobs.Settings.EffortOf(ScalingMethod.Spreading);
        foreach (var (share, _, effort) in Passes)
        {
            foreach (var round in Spreading.Add(region!, UsableTime, share, effort * work))
                yield return round;
            Refit();
        }
    }

    private IEnumerable<Round> MeasureSizes() =>
        Wants(ScalingMethod.FiniteSize)
        ? Sizes.Plan(region!, -Fit![Observable.Density].Value, UsableTime, WorkOf(ScalingMethod.FiniteSize))
        : [];

    private bool Wants(ScalingMethod method) => Fit is not null && HasNoiseAndSpace && methods.Contains(method);

    private void Refit()
    {
        var curves = Spreading.Curves(threshold: 0);
        curves[Observable.Density] = Decay.Curves(UsableTime);
        var fit = ScalingFit.Of(curves, region!);
        Fit = fit?.Region.Centre >= Jobs.Settings.Lowest && fit.Region.Centre <= Jobs.Settings.Highest ? fit : null;
        region = Fit?.Region ?? region;
    }

    /// <summary>Takes off half an octave at a time while the replicas of the last octave scatter too much.</summary>
    private void FindUsableTime()
    {
        double before = UsableTime;
        UsableTime = Enumerable.Range(0, 100).Select(steps => bracketing.UsableTime * Math.Pow(2, -steps / 2.0))
            .First(end => Excess(end, Bracketing.LargestScatter) <= 0);
        if (UsableTime != before)
            Refit();
    }

    /// <summary>
    /// Positive if the replicas in the critical region scatter by more than a limit, in the octave before a time.
    /// </summary>
    private double Excess(double end, double limit) => Decay.Curves(bracketing.UsableTime).Where(curve => curve.Replicas > 1)
        .Sum(curve => (curve.Replicas - 1) * curve.Slopes
            .Where(slope =>
                slope.Time > end / 2 && slope.Time < end && Math.Abs(region!.Distance(curve.Control, slope.Time)) <= 1)
            .Sum(slope => slope.Scatter - limit * limit));
}
