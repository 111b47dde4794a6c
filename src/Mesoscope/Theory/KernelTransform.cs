using MathNet.Numerics;
using MathNet.Numerics.Integration;
using Mesoscope.Models;

namespace Mesoscope.Theory;

/// <summary>The Fourier transform Ĝ(k) of a kernel.</summary>
internal static class KernelTransform
{
    private const int QuadratureNodes = 64;

    /// <summary>A cut this many standard deviations out changes a Gaussian's transform by under 2·10⁻⁵ of its integral.</summary>
    private const double NegligibleCut = 5 - 1e-9;

    public static double Transform(this Kernel kernel, double k, int dimensions) =>
        kernel.Integral(dimensions) * (k == 0 || dimensions == 0 ? 1 : Normalised(kernel, k, dimensions));

    private static double Normalised(Kernel kernel, double k, int dimensions)
    {
        double x = k * kernel.Radius;
        if (kernel.Shape == KernelShape.TopHat)
        {
            return dimensions switch
            {
                _ when x < 1e-3 => 1 - x * x / (2 * dimensions + 4),
                1 => Math.Sin(x) / x,
                2 => 2 * SpecialFunctions.BesselJ(1, x) / x,
                _ => 3 * (Math.Sin(x) - x * Math.Cos(x)) / (x * x * x),
            };
        }
        if (kernel.Reach >= NegligibleCut * kernel.Radius || k * kernel.Reach > QuadratureNodes)
            return Math.Exp(-x * x / 2);

        double Radial(Func<double, double> wave) =>
            GaussLegendreRule.Integrate(
                r => kernel.Profile(r) * Math.Pow(r, dimensions - 1) * wave(k * r), 0, kernel.Reach, QuadratureNodes);
        return Radial(kr => dimensions switch
        {
            1 => Math.Cos(kr),
            2 => SpecialFunctions.BesselJ(0, kr),
            _ => Math.Sin(kr) / kr
        }) / Radial(_ => 1);
    }
}
