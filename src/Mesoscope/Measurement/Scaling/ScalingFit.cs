namespace Mesoscope.Measurement.Scaling;

/// <summary>The scaling law that the runs near a transition follow, over scales chosen from the data, and its errors.</summary>
internal sealed class ScalingFit
{
    /// <summary>No form of the correction is exact, so a worse χ² never dismisses one altogether.</summary>
    private const double LeastWeight = 0.2;

    /// <summary>
    /// Points are fitted out to so many widths of the region, which is twice as far as runs are placed. A closer limit would let
    /// a region that chance has made too narrow leave out the late points that contradict it.
    /// </summary>
    private const double Reach = 1.5;

    private readonly Lazy<FittedValue[]> parameters;
    private readonly double guessedCentre;

    private ScalingFit(Dictionary<Observable, IScalingForm> forms, CriticalRegion guess)
    {
        (Forms, Law, guessedCentre) = (forms, ScalingLaw.Fit(forms, guess), guess.Centre);
        parameters = new(Resample);
    }

    /// <summary>For each observable that has enough data.</summary>
    public IReadOnlyDictionary<Observable, IScalingForm> Forms { get; }

    /// <summary>The forms of the observables that are functions of time.</summary>
    public IReadOnlyDictionary<Observable, SlopeWindow> Windows =>
        Forms.Where(pair => pair.Value is SlopeWindow).ToDictionary(pair => pair.Key, pair => (SlopeWindow)pair.Value);

    public ScalingLaw Law { get; }

    /// <summary>
    /// Where further runs belong, and which points are fitted. It errs on the wide side, since runs that lie too close together
    /// cannot correct it: its power is two errors below the fitted 1/ν∥, and moderate. Its width moves toward the one that the
    /// data has at that power, as far as the data is sure of it. Its centre stays the guess while the fitted one is uncertain by
    /// half a width, since runs that followed such a fit could leave the transition behind.
    /// </summary>
    public CriticalRegion Region => field ??= CautiousRegion();

    /// <summary>+1 if the active phase lies at larger control values, and −1 if at smaller ones.</summary>
    public int Direction => Law[Observable.Density].Coefficients[1] < 0 ? -1 : 1;

    public FittedValue CriticalPoint => parameters.Value[ScalingLaw.Centre];

    /// <summary>1/ν∥.</summary>
    public FittedValue TimePower => parameters.Value[ScalingLaw.TimePower];

    /// <summary>1/ν⊥.</summary>
    public FittedValue SizePower => parameters.Value[ScalingLaw.SizePower];

    /// <summary>The law with 1/ν∥ two errors lower, and moderate.</summary>
    private ScalingLaw CautiousLaw =>
        field ??= Law.WithTimePower(Math.Clamp(Law.Region.Power - 2 * Law.TimePowerError, 0.45, 1.1));

    /// <summary>The observable's power of t or of L at the critical point, or the moment ratio's value there.</summary>
    public FittedValue this[Observable observable] => parameters.Value[ScalingLaw.PlaceOf(observable)];

    /// <summary>
    /// Null if the densities show no power law near the guess. The guess may be too narrow, so the fit first starts from a wider
    /// one.
    /// </summary>
    public static ScalingFit? Of(IReadOnlyDictionary<Observable, IReadOnlyList<SlopeCurve>> curves, CriticalRegion guess) =>
        From(curves, guess with { Width = 2 * guess.Width }) ?? From(curves, guess);

    /// <summary>Chooses windows and fits in turn, since the region that the points are taken from comes out of the fit.</summary>
    private static ScalingFit? From(IReadOnlyDictionary<Observable, IReadOnlyList<SlopeCurve>> curves, CriticalRegion guess)
    {
        ScalingFit? fit = null;
        for (int pass = 0; pass < 4; pass++)
        {
            var region = fit is null ? guess : fit.Region with { Width = Reach * fit.Region.Width };
            var windows = curves.Select(pair => (pair.Key, Window: SlopeWindow.Choose(pair.Value, region)))
                .Where(pair => pair.Window is not null).ToDictionary(pair => pair.Key, IScalingForm (pair) => pair.Window!);
            if (!windows.TryGetValue(Observable.Density, out var decay))
                break;
            var next = new ScalingFit(windows, region);
            double theta = -next.Law[Observable.Density].Coefficients[0];
            double moved = Math.Abs(region.Distance(next.Law.Region.Centre, decay.Scales.From));
            if (!(theta > DecayTrend.Flat && moved < 1) || next.HasRunAway())
                break;
            fit = next;
        }
        return fit;
    }

    /// <summary>The fit of quasi-stationary runs alone, or null if they cover too few sizes.</summary>
    public static ScalingFit? Of(IReadOnlyList<QuasiStationaryPoint> points, CriticalRegion guess) =>
        SizeWindow.Choose(points, guess) is { } forms ? new(forms, guess) : null;

    public bool Has(params Observable[] observables) => observables.All(Forms.ContainsKey);

    /// <summary>
    /// The fit of the local slopes over the windows that should give the least errors. It gives the answers, while the longest
    /// windows, which have the least noise, steer a search.
    /// </summary>
    public ScalingFit Balanced() =>
        new(Windows.ToDictionary(pair => pair.Key, IScalingForm (pair) => pair.Value.Balanced(Law.Region)), Law.Region);

    /// <summary>
    /// The fit with other curves for some observables. It keeps the windows, so that only the curves can move an exponent.
    /// </summary>
    public ScalingFit Over(IReadOnlyDictionary<Observable, IReadOnlyList<SlopeCurve>> curves) => new(
        Forms.ToDictionary(pair => pair.Key, pair =>
            pair.Value is SlopeWindow window && curves.TryGetValue(pair.Key, out var others) ? window.Over(others) : pair.Value),
        Law.Region);

    /// <summary>One fit of the points of both.</summary>
    public ScalingFit JoinedWith(ScalingFit other) =>
        new(new(Forms.Concat(other.Forms)), Law.Region with { SizePower = other.Law.Region.SizePower });

    /// <summary>
    /// The fit over the observables, times and sizes that it shares with another; null if the decays share too few.
    /// </summary>
    public ScalingFit? MatchedTo(ScalingFit other)
    {
        var shared = (
            from pair in Forms
            where other.Has(pair.Key) && other.Forms[pair.Key].MatchedTo(pair.Value) is not null
            let form = pair.Value.MatchedTo(other.Forms[pair.Key])
            where form is not null
            select (pair.Key, form)).ToDictionary();
        return shared.ContainsKey(Observable.Density) ? new(shared, Law.Region) : null;
    }

    /// <summary>
    /// As 1/ν∥ nears 0, the control no longer changes the shape of a curve, and any critical point fits. Such a fit lands beyond
    /// all its control values, or at the bound of 1/ν∥.
    /// </summary>
    private bool HasRunAway()
    {
        const double LowPower = 0.25;
        var (centre, power) = (Law.Region.Centre, Law.Region.Power);
        var controls = Windows[Observable.Density].Curves.Select(curve => curve.Control);
        return power < LowPower && (centre < controls.Min() || centre > controls.Max() || !ScalingLaw.IsFree(power));
    }

    private CriticalRegion CautiousRegion()
    {
        var law = CautiousLaw;
        var decay = law[Observable.Density];
        var (theta, slope, error) = (-Law[Observable.Density].Coefficients[0], decay.Coefficients[1], decay.Error(1));
        double confidence = slope * slope / (slope * slope + 9 * error * error);
        return law.Region with
        {
            Centre = Law.CentreError < 0.5 ? law.Region.Centre : guessedCentre,
            Width = law.Region.Width * Math.Pow(Math.Clamp(theta / Math.Abs(slope), 0.3, 2), confidence),
        };
    }

    private FittedValue[] Resample()
    {
        ScalingLaw Varied(FitChoice choice) =>
            ScalingLaw.Fit(Forms.ToDictionary(pair => pair.Key, pair => pair.Value.Varied(choice)), Law.Region);
        bool Changes(FitChoice choice) => Forms.Values.Any(form => form.Varied(choice) != form);

        ScalingLaw[] laws = [.. Enum.GetValues<FitChoice>().Select(choice => Changes(choice) ? Varied(choice) : Law)];
        var deviations = laws.Distinct().ToDictionary(law => law, law => law.Deviations());

        // A 1/ν∥ that is high by chance makes late times seem to fix the critical point better than they do. So its noise is
        // raised to that of the cautious law. Where ν∥ is well known, this changes little.
        double caution = Math.Clamp(CautiousLaw.CentreError / Law.CentreError, 1, 2);
        foreach (double[][] ofLaw in deviations.Values)
            ofLaw[ScalingLaw.Centre] = Array.ConvertAll(ofLaw[ScalingLaw.Centre], change => caution * change);

        // Another correction counts for less if it fits the same points worse. The weight is the square root of the likelihood
        // ratio, since neighbouring points are not quite independent.
        double[] weights = [.. Enum.GetValues<FitChoice>().Zip(laws, (choice, law) =>
            choice is FitChoice.SlowCorrection or FitChoice.FastCorrection
                ? Math.Clamp(Math.Exp((Law.ChiSquare - law.ChiSquare) / 4), LeastWeight, 1)
                : 1)];
        return [.. Law.Parameters.Select((_, place) => new FittedValue(
            [.. laws.Zip(weights, (law, weight) => new FitOutcome(law.Parameters[place], deviations[law][place], weight))],
            DegreesOfFreedom(place)))];
    }

    /// <summary>ν∥ rests on the few longest decays. The other parameters share the noise of many runs.</summary>
    private double DegreesOfFreedom(int place)
    {
        const int Usual = 20, Fewest = 3;
        if (Windows.GetValueOrDefault(Observable.Density) is not { } window || window.Curves.Any(curve => curve.Replicas == 0))
            return Usual;
        return place == ScalingLaw.TimePower
            ? Math.Max(window.Curves.Where(curve => curve.End >= window.End).Sum(curve => curve.Replicas - 1), Fewest)
            : Math.Max(window.Curves.Sum(curve => curve.Replicas - 1), Usual);
    }
}
