using Mesoscope.Measurement.Scaling;
using Mesoscope.Sampling;

namespace Mesoscope.Tests.Measurement.Scaling;

/// <summary>
/// ρ = t^−θ (x / (1 − e^−x))^β with x = (p − p_c) t^(1/ν∥), times a correction and noise that is correlated in ln t.
/// </summary>
internal sealed record SyntheticDecay(double Theta, double NuParallel, double CriticalPoint = 2, int Direction = 1)
{
    public static double[] Times { get; } = [.. Enumerable.Range(0, 97).Select(i => Math.Pow(2, i / 8.0))];

    public Func<double, double> Correction { get; init; } = _ => 1;

    /// <summary>The relative noise of one replica at the last time.</summary>
    public double Noise { get; init; } = 0.02;

    /// <summary>Curves that are not centred on the critical point, from close to it to far out.</summary>
    public double[] Controls =>
        [.. new[] { -9, -3, -1.1, -0.4, 0.3, 1, 3, 9 }.Select(x => CriticalPoint + x / Math.Pow(Times[^1], 1 / NuParallel))];

    public SlopeCurve[] Curves(ulong seed, int replicas = 4)
    {
        var random = new RandomStream(seed);
        return [.. Controls.Select(control =>
            SlopeCurve.FromReplicas(control, Times, [.. Enumerable.Range(0, replicas).Select(_ => Replica(control, random))]))];
    }

    public double[] Replica(double control, RandomStream random)
    {
        double memory = Times[0] / Times[1], noise = random.NextNormal();
        return [.. Times.Select(time =>
        {
            noise = memory * noise + Math.Sqrt(1 - memory * memory) * random.NextNormal();
            double x = Direction * (control - CriticalPoint) * Math.Pow(time, 1 / NuParallel);
            return Math.Pow(time, -Theta) * Math.Pow(x / -double.ExpM1(-x), Theta * NuParallel) * Correction(time)
                * (1 + Noise * Math.Sqrt(time / Times[^1]) * noise);
        })];
    }
}
