// The linear coefficients are eliminated by variable projection: Golub and Pereyra, SIAM J. Numer. Anal. 10, 413 (1973).
namespace Mesoscope.Measurement.Scaling;

/// <summary>The scaling forms of all observables, fitted together with one critical point and one ν∥.</summary>
internal sealed class ScalingLaw
{
    private const double LeastPower = 0.15, MostPower = 3;

    private readonly Dictionary<Observable, LinearFit> fits;
    private readonly double[] residuals;

    private ScalingLaw(CriticalRegion region, Dictionary<Observable, LinearFit> fits)
    {
        (Region, this.fits) = (region, fits);

        // The last is a wide prior about the rate equation's ν∥ = 1, for data that says nothing on it.
        residuals = [.. fits.Values.SelectMany(fit => fit.Residuals), Math.Log(region.Power)];
    }

    public CriticalRegion Region { get; }

    /// <summary>χ² for each degree of freedom.</summary>
    public double Misfit => ChiSquare / Math.Max(fits.Values.Sum(fit => fit.DegreesOfFreedom) - 2, 1);

    public double Theta => -Exponent(Observable.Density);

    /// <summary>The change of the density's slope from the centre of the region to its upper edge, to first order.</summary>
    public Estimate Sensitivity => new(fits[Observable.Density].Coefficients[1], fits[Observable.Density].Error(1));

    private double ChiSquare => residuals.Sum(residual => residual * residual);

    /// <summary>The slope at the critical point and at long times.</summary>
    public double Exponent(Observable observable) => fits[observable].Coefficients[0];

    /// <summary>Gauss–Newton steps in the critical point and 1/ν∥, from a guess.</summary>
    /// <param name="sample">The number of a bootstrap sample, or null for the data itself.</param>
    /// <param name="omega">The power of 1/t in the correction to scaling.</param>
    public static ScalingLaw Fit(
        IReadOnlyDictionary<Observable, SlopeWindow> windows, CriticalRegion guess, int? sample = null, double omega = 1)
    {
        var values = windows.ToDictionary(pair => pair.Key, pair => sample is { } n ? pair.Value.Resample(n) : pair.Value.Values);
        ScalingLaw At(CriticalRegion region) =>
            new(region, windows.ToDictionary(pair => pair.Key, pair => pair.Value.Fit(region, values[pair.Key], omega)));

        var law = At(guess);
        for (int iteration = 0; iteration < 30; iteration++)
        {
            double before = law.ChiSquare;
            law = law.Step(At);
            if (!(before - law.ChiSquare > 0.01))
                break;
        }
        return law;
    }

    private ScalingLaw Step(Func<CriticalRegion, ScalingLaw> at)
    {
        const double Nudge = 1e-4;
        CriticalRegion Moved(double widths, double power) => Region with
        {
            Centre = Region.Centre + widths * Region.Width,
            Power = Math.Clamp(Region.Power + power, LeastPower, MostPower),
        };
        double[] byCentre = at(Moved(Nudge, 0)).residuals, byPower = at(Moved(0, Nudge)).residuals;
        double[][] jacobian = [.. residuals.Select((r, i) => new[] { (r - byCentre[i]) / Nudge, (r - byPower[i]) / Nudge })];
        double[] step = LinearFit.Of(jacobian, residuals, [.. residuals.Select(_ => 1.0)], [3, 1]).Coefficients;
        for (double share = 1; share > 0.01 && step.All(double.IsFinite); share /= 3)
        {
            if (at(Moved(share * step[0], share * step[1])) is var next && next.ChiSquare < ChiSquare)
                return next;
        }
        return this;
    }
}
