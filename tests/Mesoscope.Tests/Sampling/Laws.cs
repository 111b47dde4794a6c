namespace Mesoscope.Tests.Sampling;

/// <summary>The one test that every sampler goes through.</summary>
internal static class Laws
{
    /// <summary>
    /// Compares the share of draws up to each of 200 quantiles with the distribution function, which may have an atom.
    /// Kolmogorov's statistic exceeds 2.2/√n once in 8,000 samples.
    /// </summary>
    public static void AssertFollows(IEnumerable<double> draws, Func<double, double> distribution)
    {
        double[] sorted = [.. draws.Order()];
        double largest = 0;
        for (int rank = 0; rank < sorted.Length; rank += sorted.Length / 200)
        {
            while (rank + 1 < sorted.Length && sorted[rank + 1] == sorted[rank])
                rank++;
            largest = Math.Max(largest, Math.Abs((rank + 1.0) / sorted.Length - distribution(sorted[rank])));
        }
        Assert.That(largest * Math.Sqrt(sorted.Length), Is.LessThan(2.2));
    }

    /// <summary>P(Gamma(shape) ≤ x), with the leading term of the series where Math.NET gives 0.</summary>
    public static double Gamma(double shape, double x) =>
        shape == 0 ? 1
        : x < 1e-12 ? Math.Exp(shape * Math.Log(x) - MathNet.Numerics.SpecialFunctions.GammaLn(shape + 1))
        : MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(shape, x);

    /// <summary>P(Gamma(μ + Poisson(m)) ≤ x).</summary>
    public static double PoissonGamma(double mu, double m, double x)
    {
        int least = (int)Math.Max(0, m - 7 * Math.Sqrt(m)), most = (int)(m + 7 * Math.Sqrt(m) + 12);
        return m == 0
            ? Gamma(mu, x)
            : Enumerable.Range(least, most - least).Sum(n => MathNet.Numerics.Distributions.Poisson.PMF(m, n) * Gamma(mu + n, x));
    }
}
