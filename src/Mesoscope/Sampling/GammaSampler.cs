// Marsaglia and Tsang, ACM Trans. Math. Softw. 26, 363 (2000).
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Sampling;

/// <summary>Draws Gamma numbers of unit scale. The lanes that are rejected are packed together and drawn again.</summary>
internal sealed class GammaSampler(int capacity)
{
    private readonly PackBuffer normals = new(capacity), exponentials = new(capacity), retried = new(capacity);
    private readonly LaneList rejected = new(capacity), rejectedAgain = new(capacity);

    /// <summary>Replaces each shape in the first packs, which is at least ½, by a draw of that shape.</summary>
    [MethodImpl(Hot)]
    public void Draw(PackBuffer shapes, int packs, VectorRandom random)
    {
        Try(shapes.Packs[..packs], rejected, random);
        for (var (now, next) = (rejected, rejectedAgain); now.Count > 0; (now, next) = (next, now))
        {
            now.Gather(shapes, retried);
            Try(retried.Packs[..now.Packs], next, random);
            now.Scatter(retried, shapes);
            next.ChooseAmong(now);
        }
    }

    /// <summary>
    /// With d = shape − ⅓ and t = Z/√(9d), the draw d (1 + t)³ stands if ln U ≤ 3d [ln(1 + t) − t + t²/2 − t³/3]. The
    /// bracket is never positive, so the method holds for every d > 0. A rejected lane keeps its shape.
    /// </summary>
    [MethodImpl(Hot)]
    private void Try(Span<Pack> shapes, LaneList failures, VectorRandom random)
    {
        Span<Pack> z = normals.Packs[..shapes.Length], e = exponentials.Packs[..shapes.Length];
        Span<byte> marks = failures.Marks.AsSpan(0, shapes.Length);
        random.FillNormal(z);
        random.FillExponential(e);
        for (int i = 0; i < shapes.Length; i++)
            z[i] = Pack.One + z[i] / Vector512.Sqrt(Fma(shapes[i], All(9), All(-3)));
        for (int i = 0; i < shapes.Length; i++)
        {
            Pack d = shapes[i] - All(1.0 / 3), root = z[i], t = root - Pack.One;
            Pack bracket = Fma(t * t, Fma(t, All(-1.0 / 3), All(0.5)), Log(root) - t);
            Pack fails = Vector512.LessThanOrEqual(root, Pack.Zero) | Vector512.LessThan(Fma(d * 3, bracket, e[i]), Pack.Zero);
            shapes[i] = Vector512.ConditionalSelect(fails, shapes[i], d * root * (root * root));
            marks[i] = (byte)Bits(fails);
        }
        failures.Choose(shapes.Length);
    }
}
