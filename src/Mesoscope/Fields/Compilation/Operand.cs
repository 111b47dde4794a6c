using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Fields.Compilation;

/// <summary>A buffer as a variable of a <see cref="VectorProgram"/>, or as the place for one of its results.</summary>
/// <param name="IsOnLattice">Whether it is read at the sites of a batch, and not from its beginning.</param>
/// <param name="Offset">Added to the position: ±stride gives the neighbours along an axis.</param>
internal sealed record Operand(PackBuffer Buffer, bool IsOnLattice, int Offset) : Variable
{
    public static Operand OnLattice(PackBuffer buffer, int offset = 0) => new(buffer, true, offset);

    public static Operand InBatch(PackBuffer buffer) => new(buffer, false, 0);
}

/// <summary>The length of the time step, which a <see cref="VectorProgram"/> is given each time it runs.</summary>
internal sealed record StepLength : Variable;

/// <summary>What a formula was 1 to 8 sites earlier in a run of a <see cref="VectorProgram"/>, and 0 before its start.</summary>
internal sealed record Delayed(Formula Value, int Sites) : Variable;
