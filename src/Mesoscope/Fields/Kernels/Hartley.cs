// The Hartley transform: Bracewell, J. Opt. Soc. Am. 73, 1832 (1983), here from a Fourier transform in Stockham's order.
using System.Runtime.CompilerServices;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Kernels;

/// <summary>
/// H(k) = Σ f(x) (cos + sin)(2πkx/n) for 16 lines at once: eight are the lanes of the real part of one complex line, and eight
/// those of its imaginary part. Applied twice, it multiplies by n.
/// </summary>
/// <param name="length">n, a product of 2, 3 and 5.</param>
internal sealed class Hartley(int length)
{
    public const int Width = 2 * PackBuffer.Lanes;

    private readonly PackBuffer spare = new(length * Width);
    private readonly (double Sin, double Cos)[] turns =
        [.. Enumerable.Range(0, length).Select(k => double.SinCosPi(-2.0 * k / length))];

    /// <summary>The lines: value x of line l is at x · <see cref="Width"/> + l.</summary>
    public PackBuffer Lines { get; } = new(length * Width);

    /// <summary>The least length from <paramref name="least"/> on that can be transformed.</summary>
    public static int LengthFrom(int least)
    {
        int rest = least;
        while (Radix(rest) is var radix && rest % radix == 0)
            rest /= radix;
        return rest == 1 ? least : LengthFrom(least + 1);
    }

    [MethodImpl(Hot)]
    public void Transform()
    {
        for (int stride = 1, radix; stride < length; stride *= radix)
        {
            radix = Radix(length / stride);
            if (radix == 4)
                PassOfFour(stride);
            else
                Pass(radix, stride);
            Lines.SwapWith(spare);
        }
        // With Z the Fourier transform, H(k) = ½ [(1 + i) Z(k) + (1 − i) Z(−k)].
        Span<Pack> z = Lines.Packs;
        for (int k = 2, mirror = 2 * length - 2; k < mirror; k += 2, mirror -= 2)
        {
            Pack realEven = (z[k] + z[mirror]) * 0.5, realOdd = (z[k] - z[mirror]) * 0.5;
            Pack imaginaryEven = (z[k + 1] + z[mirror + 1]) * 0.5, imaginaryOdd = (z[k + 1] - z[mirror + 1]) * 0.5;
            z[k] = realEven - imaginaryOdd;
            z[mirror] = realEven + imaginaryOdd;
            z[k + 1] = imaginaryEven + realOdd;
            z[mirror + 1] = imaginaryEven - realOdd;
        }
    }

    private static int Radix(int count) => count % 4 == 0 ? 4 : count % 2 == 0 ? 2 : count % 3 == 0 ? 3 : 5;

    /// <summary>y[q + s(rp + k)] = e^(−2πi pks/n) Σⱼ x[q + sp + jn/r] e^(−2πi jk/r), with the radix r and the stride s.</summary>
    [MethodImpl(Hot)]
    private void Pass(int radix, int stride)
    {
        Span<Pack> x = Lines.Packs, y = spare.Packs;
        int part = length / radix;
        for (int sp = 0; sp < part; sp += stride)
        {
            for (int k = 0; k < radix; k++)
            {
                for (int q = 0; q < stride; q++)
                {
                    Pack real = x[2 * (q + sp)], imaginary = x[2 * (q + sp) + 1];
                    for (int j = 1, turn = k; j < radix; j++, turn += turn + k < radix ? k : k - radix)
                    {
                        var (sin, cos) = turns[turn * part];
                        Pack a = x[2 * (q + sp + j * part)], b = x[2 * (q + sp + j * part) + 1];
                        real = Fma(a, All(cos), Fma(b, All(-sin), real));
                        imaginary = Fma(b, All(cos), Fma(a, All(sin), imaginary));
                    }
                    StoreTurned(ref y[2 * (q + radix * sp + stride * k)], real, imaginary, turns[sp * k]);
                }
            }
        }
    }

    /// <summary><see cref="Pass"/> for the radix 4, whose inner sum needs no product.</summary>
    [MethodImpl(Hot)]
    private void PassOfFour(int stride)
    {
        Span<Pack> x = Lines.Packs, y = spare.Packs;
        int part = length / 4;
        for (int sp = 0; sp < part; sp += stride)
        {
            for (int q = 0; q < stride; q++)
            {
                int a = 2 * (q + sp), b = a + 2 * part, c = b + 2 * part, d = c + 2 * part, to = 2 * (q + 4 * sp);
                Pack evenReal = x[a] + x[c], evenImaginary = x[a + 1] + x[c + 1];
                Pack oddReal = x[b] + x[d], oddImaginary = x[b + 1] + x[d + 1];
                y[to] = evenReal + oddReal;
                y[to + 1] = evenImaginary + oddImaginary;
                StoreTurned(ref y[to + 4 * stride], evenReal - oddReal, evenImaginary - oddImaginary, turns[2 * sp]);
                Pack real = x[a] - x[c], imaginary = x[a + 1] - x[c + 1];
                Pack crossReal = x[b + 1] - x[d + 1], crossImaginary = x[d] - x[b];
                StoreTurned(ref y[to + 2 * stride], real + crossReal, imaginary + crossImaginary, turns[sp]);
                StoreTurned(ref y[to + 6 * stride], real - crossReal, imaginary - crossImaginary, turns[3 * sp]);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void StoreTurned(ref Pack target, Pack real, Pack imaginary, (double Sin, double Cos) turn)
    {
        target = real * turn.Cos - imaginary * turn.Sin;
        Unsafe.Add(ref target, 1) = Fma(real, All(turn.Sin), imaginary * turn.Cos);
    }
}
