using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Chemical;

/// <summary>
/// Raises negative densities to zero without adding mass. A site takes what it lacks from its neighbours, in proportion to
/// what they hold, and the whole box makes up the rest in the same way. Mass is added only to a species that does not move,
/// or whose total is negative.
/// </summary>
internal sealed class Overdraft(FieldState state)
{
    private readonly Lattice lattice = state.Lattice;

    /// <summary>Mends a field's next buffer, and returns how many of its sites were negative.</summary>
    [MethodImpl(Hot)]
    public long Settle(PackBuffer field, BondNoise noise)
    {
        long negative = 0;
        double unpaid = 0;
        foreach (int site in state.Region.Sites)
        {
            int lanes = Bits(Vector512.LessThan(field.Packs[site >> 3], Pack.Zero));
            for (; lanes != 0; lanes &= lanes - 1, negative++)
            {
                int position = site + BitOperations.TrailingZeroCount(lanes);
                unpaid += noise.Count == 0 ? 0 : Borrow(field.Values, position);
                field.Values[position] = 0;
            }
        }
        if (unpaid > 0 && !ShareOut(field, unpaid))
            noise.Clear(state.Region.Sites);
        return negative;
    }

    /// <summary>Returns what the neighbours could not give.</summary>
    [MethodImpl(Hot)]
    private double Borrow(Span<double> values, int position)
    {
        var (x, y, z) = lattice.CellAt(position);
        Span<int> cells = [x, y, z], lenders = [0, 0, 0, 0, 0, 0];
        int count = 0;
        double held = 0, debt = -values[position];
        for (int way = 0; way < 2 * lattice.Dimensions; way++)
        {
            int cell = cells[way / 2], other = cell + way % 2 * 2 - 1;
            if ((uint)other >= lattice.Cells)
                other = lattice.Space.Boundary == Boundary.Periodic ? lattice.Cells - 1 - cell : cell;
            int lender = position + (other - cell) * lattice.Stride(way / 2);
            if (values[lender] > 0 && !(count > 0 && lenders[count - 1] == lender))
                (held, lenders[count++]) = (held + values[lender], lender);
        }
        double kept = Math.Max(0, 1 - debt / held);
        foreach (int lender in lenders[..count])
            values[lender] *= kept;
        return Math.Max(0, debt - held);
    }

    /// <summary>Returns false if nothing is left of the species, round-off aside.</summary>
    [MethodImpl(Hot)]
    private bool ShareOut(PackBuffer field, double debt)
    {
        Pack sums = Pack.Zero;
        foreach (int site in state.Region.Sites)
            sums += field.Packs[site >> 3];
        double total = 0;
        for (int lane = 0; lane < PackBuffer.Lanes; lane++)
            total += sums[lane];
        double kept = debt < total * (1 - 1e-12) ? 1 - debt / total : 0;
        foreach (int site in state.Region.Sites)
            field.Packs[site >> 3] = ZeroBelow(field.Packs[site >> 3] * kept, All(SquareRootStep.Negligible));
        return kept > 0;
    }
}
