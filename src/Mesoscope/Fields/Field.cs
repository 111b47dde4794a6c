using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Fields.Schemes;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields;

/// <summary>One species on the lattice. Outside the active region, all its buffers hold the <see cref="Ground"/>.</summary>
internal sealed class Field
{
    /// <summary>
    /// In individuals. No exact step ends the tails of a clipped field, which would otherwise cover many times the area.
    /// </summary>
    private const double ClippedTail = 1e-8;

    private readonly PackBuffer[] buffers;

    public Field(FieldTerms terms, Model model, Lattice lattice, double ground)
    {
        (Terms, Transport, Ground) = (terms, new(model.Species[terms.Species], lattice), ground);
        Least = terms.Noise == Noise.Clipped ? ClippedTail / model.PatchVolume(lattice.Space) : SquareRootStep.Negligible;
        HasStages = terms is { HasExplicitTransport: true, Integrator: Integrator.Rk4 };
        buffers = [.. Enumerable.Range(0, HasStages ? 4 : 2).Select(_ => lattice.NewBuffer())];
        (Now, Next) = (buffers[0], buffers[1]);
        foreach (var buffer in ground == 0 ? [] : buffers)
            lattice.Fill(buffer, ground);
    }

    public FieldTerms Terms { get; }

    public Transport Transport { get; }

    /// <summary>The density on empty ground.</summary>
    public double Ground { get; }

    /// <summary>A density below this is stored as zero.</summary>
    public double Least { get; }

    /// <summary>Whether it goes through the Runge–Kutta stages on the lattice.</summary>
    public bool HasStages { get; }

    public PackBuffer Now { get; }

    /// <summary>Where a step puts its result. Before that it holds the first intermediate stage.</summary>
    public PackBuffer Next { get; }

    /// <summary>The values at which the slope k₁ … k₄ is taken, counted from 0. Without stages they stay the old ones.</summary>
    [MethodImpl(Inline)]
    public PackBuffer Stage(int stage) => buffers[HasStages ? stage : 0];

    /// <summary>One bit for each site of a pack that differs from the ground.</summary>
    [MethodImpl(Inline)]
    public static int OffGround(Pack values, Pack ground) =>
        Bits(Vector512.GreaterThan(Vector512.Abs(values - ground), ground * EmptyGround.Tolerance));

    /// <summary>Puts the packs that begin at <paramref name="sites"/> back on the ground.</summary>
    [MethodImpl(Hot)]
    public void Clear(ReadOnlySpan<int> sites)
    {
        Pack ground = All(Ground);
        foreach (var buffer in buffers)
        {
            Span<Pack> packs = buffer.Packs;
            foreach (int site in sites)
                packs[site >> 3] = ground;
        }
    }
}
