namespace Mesoscope.Measurement.Scaling;

/// <summary>
/// A number from a scaling fit, under every <see cref="FitChoice"/> and in every bootstrap sample. Arithmetic works fit by fit
/// and sample by sample, to first order in the noise. So what two numbers share, such as a crossover, cancels in their
/// difference.
/// </summary>
/// <param name="fits">One for each choice of fit.</param>
/// <param name="degreesOfFreedom">Of the noise.</param>
internal sealed class FittedValue(FitOutcome[] fits, double degreesOfFreedom)
{
    private readonly FitOutcome[] fits = fits;
    private readonly double degreesOfFreedom = degreesOfFreedom;

    public double Value => fits[0].Value;

    /// <summary>The standard deviation over the bootstrap samples.</summary>
    public double Noise => Spread(fits[0].Deviations);

    /// <summary>
    /// The error from the choice of the fit: the window and the correction each add the mean square of their two other fits'
    /// shifts. Noise shifts them too, and it is counted already, so twice the variance of each shift is taken off its square.
    /// </summary>
    public double Systematic => Math.Sqrt((
        from choice in Enum.GetValues<FitChoice>()
        let shift = Shift(choice)
        select fits[(int)choice].Weight * Math.Max(0, shift.Value * shift.Value - 2 * shift.Error * shift.Error))
        .Sum() / 2);

    public Estimate Estimate => new Estimate(Value, Noise, degreesOfFreedom).Widen(Systematic);

    public static FittedValue operator +(FittedValue a, FittedValue b) => Combine(a, b, (x, y) => (x + y, 1, 1));

    public static FittedValue operator -(FittedValue a, FittedValue b) => Combine(a, b, (x, y) => (x - y, 1, -1));

    public static FittedValue operator *(FittedValue a, FittedValue b) => Combine(a, b, (x, y) => (x * y, y, x));

    public static FittedValue operator /(FittedValue a, FittedValue b) => Combine(a, b, (x, y) => (x / y, 1 / y, -x / (y * y)));

    public static FittedValue operator *(double factor, FittedValue a) => Combine(a, a, (x, _) => (factor * x, factor, 0));

    public static FittedValue operator /(double above, FittedValue a) =>
        Combine(a, a, (x, _) => (above / x, -above / (x * x), 0));

    /// <summary>It subtracts from 0, so that an exponent of 0 is not printed as −0.</summary>
    public static FittedValue operator -(FittedValue a) => Combine(a, a, (x, _) => (0 - x, -1, 0));

    /// <summary>
    /// 1 over this number. Its 95% interval reaches further up than down, so the noise is that of the longer side, within reason.
    /// </summary>
    public FittedValue Inverse()
    {
        double stretch = 1 / Math.Max(1 - 2 * Noise / Math.Abs(Value), 2.0 / 3);
        return Combine(this, this, (x, _) => (1 / x, -stretch / (x * x), 0));
    }

    /// <summary>The part of the noise that comes from the runs of one method.</summary>
    public double NoiseFrom(ScalingMethod method) =>
        Spread(fits[0].Deviations.Skip((int)method * Bootstrap.Samples).Take(Bootstrap.Samples));

    /// <summary>How far this number moves, over the bootstrap samples, when another one moves by 1.</summary>
    public double SlopeOn(FittedValue other) =>
        fits[0].Deviations.Zip(other.fits[0].Deviations, (y, x) => y * x).Sum() / other.fits[0].Deviations.Sum(x => x * x);

    /// <summary>How far another fit moves the value, and the noise of that shift.</summary>
    public Estimate Shift(FitChoice choice) => new(
        fits[(int)choice].Value - Value,
        Spread(fits[(int)choice].Deviations.Zip(fits[0].Deviations, (other, best) => other - best)));

    private static double Spread(IEnumerable<double> changes) =>
        Math.Sqrt(changes.Sum(change => change * change) / Bootstrap.Samples);

    /// <param name="operation">Gives the result, and its derivatives with respect to the two operands.</param>
    private static FittedValue Combine(
        FittedValue a, FittedValue b, Func<double, double, (double Value, double ByA, double ByB)> operation)
    {
        FitOutcome Combined(FitOutcome x, FitOutcome y)
        {
            var (value, byA, byB) = operation(x.Value, y.Value);
            return new(value, [.. x.Deviations.Zip(y.Deviations, (da, db) => byA * da + byB * db)], Math.Max(x.Weight, y.Weight));
        }
        return new([.. a.fits.Zip(b.fits, Combined)], Math.Min(a.degreesOfFreedom, b.degreesOfFreedom));
    }
}

/// <summary>A number under one choice of fit.</summary>
/// <param name="Deviations">
/// Its change in the bootstrap samples of the decay, then of the spreading, then of the small boxes.
/// </param>
/// <param name="Weight">How plausible the choice is, from 0 to 1.</param>
internal sealed record FitOutcome(double Value, double[] Deviations, double Weight);
