using MathNet.Numerics;

namespace Mesoscope.Measurement;

/// <summary>A fit of q(dt) = limit + c · dt^order to measurements at several steps, which assumes no order.</summary>
internal sealed record Convergence(Estimate Limit, Estimate Order)
{
    private const double LowestOrder = 0.2, HighestOrder = 6;

    /// <summary>
    /// Null if the steps are fewer than three, or their error does not stand out enough to fix an order. Long steps feel the
    /// next order, so a fit's errors include how far it moves without its longest step, and the range of steps that fixes the
    /// order best is taken. A known limit is a run at dt = 0.
    /// </summary>
    public static Convergence? Of(IReadOnlyList<(double Dt, Estimate Value)> runs)
    {
        if (runs.Count < 3 || runs.Any(run => !double.IsFinite(run.Value.Error)))
            return null;
        Convergence?[] fits =
            [.. Enumerable.Range(3, runs.Count - 2).Select(count => OfAll([.. runs.OrderBy(run => run.Dt).Take(count)]))];
        var checkedFits =
            from pair in fits.Skip(1).Zip(fits)
            where pair is (not null, not null)
            select new Convergence(
                Widened(pair.First!.Limit, pair.Second!.Limit), Widened(pair.First!.Order, pair.Second!.Order));
        return checkedFits.MinBy(fit => fit.Order.Error) ?? fits[^1];

        static Estimate Widened(Estimate value, Estimate other) => value.Widen(Math.Abs(value.Value - other.Value));
    }

    private static Convergence? OfAll(IReadOnlyList<(double Dt, Estimate Value)> runs)
    {
        // Values without noise are weighed as if the next order of the step were their error.
        bool hasErrors = runs.All(run => run.Value.Error > 0);
        double[] weights = [.. runs.Select(run => hasErrors ? Math.Pow(run.Value.Error, -2) : Math.Pow(run.Dt, -4))];
        var fits = Generate.LinearSpaced(5801, LowestOrder, HighestOrder).Select(order => Fit(runs, weights, order)).ToList();
        var best = fits.MinBy(fit => fit.ChiSquared);

        // Errors are where χ² has risen by 1, or by χ² per degree of freedom if the law fits less well than that.
        double unit = Math.Max(hasErrors ? 1 : 0, best.ChiSquared / Math.Max(runs.Count - 3, 1));
        var plausible = fits.Where(fit => fit.ChiSquared <= best.ChiSquared + unit).ToList();
        if (plausible[0].Order <= LowestOrder || plausible[^1].Order >= HighestOrder)
            return null;
        double limitError = plausible.Max(fit =>
            Math.Abs(fit.Limit - best.Limit) + Math.Sqrt(
                fit.LimitVariance * Math.Max(best.ChiSquared + unit - fit.ChiSquared, 0)));
        return new(new(best.Limit, limitError), new(best.Order, (plausible[^1].Order - plausible[0].Order + 1e-3) / 2));
    }

    /// <summary>At a fixed order the law is a straight line in dt^order.</summary>
    private static (double Order, double Limit, double LimitVariance, double ChiSquared) Fit(
        IReadOnlyList<(double Dt, Estimate Value)> runs, double[] weights, double order)
    {
        double[] x = [.. runs.Select(run => Math.Pow(run.Dt, order))], y = [.. runs.Select(run => run.Value.Value)];
        double Sum(Func<int, double> term) => Enumerable.Range(0, x.Length).Sum(i => weights[i] * term(i));
        double total = weights.Sum(), meanX = Sum(i => x[i]) / total, meanY = Sum(i => y[i]) / total;
        double spread = Sum(i => (x[i] - meanX) * (x[i] - meanX)), slope = Sum(i => (x[i] - meanX) * (y[i] - meanY)) / spread;
        double limit = meanY - slope * meanX;
        return (order, limit, 1 / total + meanX * meanX / spread, Sum(i => Math.Pow(y[i] - limit - slope * x[i], 2)));
    }
}
