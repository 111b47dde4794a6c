// Dornic, Chaté and Muñoz, Phys. Rev. Lett. 94, 100601 (2005).
using System.Runtime.CompilerServices;
using Mesoscope.Fields.Compilation;
using Mesoscope.Fields.Noises;
using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Fields.Schemes;

/// <summary>
/// The exact step takes the noise, the inflow and other sources as α, and all that multiplies the field as β, frozen at the
/// start of the step. The terms that are not linear in the field follow. Every field reads the old values of the others.
/// </summary>
internal sealed class Dornic : Splitting
{
    private readonly SourceStep exactStep;
    private readonly (PackBuffer Result, VectorProgram Start)[] exactFields;
    private readonly NoiseStep otherNoise;
    private readonly VectorProgram finish;
    private readonly CalmPacks? calm;

    public Dornic(Setup setup, FieldState state, SiteBatch batch)
        : base(setup, state, batch)
    {
        exactStep = new(batch.Capacity);
        exactFields = [.. Fields.Where(IsExact).Select(field => (Value(field).Buffer, Start(field)))];
        otherNoise = new(Fields.Where(field => !IsExact(field)).Select(field => field.Terms), batch.CutOffs, batch.Capacity);
        finish = Storing(otherNoise.After([.. Fields.Select(BeforeOtherNoise)], (formula, _) => AtStage(formula, 0)));
        if (MayBeCalm())
        {
            Formula noise = Inside(Fields.Select(NoiseReaching).Aggregate((a, b) => a + b));
            calm = new(batch, noise, Storing([.. Fields.Select(field => WithoutOtherNoise(field, drawn: 0))]));
        }
    }

    [MethodImpl(VectorMath.Hot)]
    public override void Finish(in Step step)
    {
        if (calm is null)
        {
            FinishWithNoise(step, Batch.Sites, Batch.Marks);
        }
        else if (calm.Finish(step.Drift) is { IsEmpty: false } noisy)
        {
            FinishWithNoise(step, noisy, calm.NoisyMarks);
            calm.MergeMarks();
        }
    }

    private static bool IsExact(Field field) => field.Terms.Noise == Noise.Exact;

    [MethodImpl(VectorMath.Hot)]
    private void FinishWithNoise(in Step step, ReadOnlySpan<int> sites, Span<byte> marks)
    {
        Variates random = Batch.Seeded(step.Seed);
        foreach (var (result, start) in exactFields)
        {
            exactStep.Advance(start, sites, step.Noise, random);
            result.SwapWith(exactStep.Result);
        }
        otherNoise.SetLength(step.Noise);
        otherNoise.Variates.Fill(random, sites.Length * PackBuffer.Lanes);
        finish.Run(sites, step.Drift, marks);
    }

    /// <summary>
    /// If all fields take the exact step, the active region already ends where the noise does. Sums over neighbours lie in the
    /// order of the whole batch, so a batch that has them cannot be divided.
    /// </summary>
    private bool MayBeCalm() => Fields.Any(IsExact) && !Fields.All(IsExact) && Batch.Neighbours.IsEmpty
        && Fields.All(field => field.Terms.Noise != Noise.Bounded);

    /// <summary>Never negative, and 0 where a field gets no noise in this step.</summary>
    private Formula NoiseReaching(Field field) => IsExact(field)
        ? Operand.OnLattice(field.Now) + Source(field)
        : Arithmetic.Abs(AtStage(field.Terms.Variance, 0));

    /// <summary>α of the exact step.</summary>
    private Formula Source(Field field) => field.Transport.Inflow(field.Now) + AtStage(field.Terms.Source, 0);

    /// <summary>What lies beyond the box is cleared, since it must not affect which random numbers the real sites get.</summary>
    private VectorProgram Start(Field field)
    {
        var terms = field.Terms;
        Formula rate = AtStage(terms.Rate, 0) - field.Transport.Leaving;
        var start = exactStep.Start(
            Inside(Operand.OnLattice(field.Now)),
            Inside(Source(field)),
            Inside(Batch.CutOffs.Variance(terms.Species, AtStage(terms.Variance, 0))),
            SquareRootStep.Propagator(rate.Variables().Any() ? Inside(rate) : rate, H));
        return new([.. start, .. Batch.CutOffs.TakeAssignments()]);
    }

    /// <summary>A clipped field is cut off only once it has its noise, as in an Euler–Maruyama step.</summary>
    private Formula BeforeOtherNoise(Field field) =>
        field.Terms.Noise == Noise.Clipped ? Integrated(field) : WithoutOtherNoise(field, Value(field));

    /// <param name="drawn">What the exact step gave, if the field takes it. That is 0 where no noise reaches.</param>
    private Formula WithoutOtherNoise(Field field, Formula drawn) =>
        Batch.CutOffs.Density(field.Terms.Species, IsExact(field) ? AfterExactStep(field, drawn) : Integrated(field));

    /// <summary>Solves a term −bρ² exactly, and then any other non-linear term by RK4.</summary>
    private Formula AfterExactStep(Field field, Formula rho)
    {
        var terms = field.Terms;
        if (terms.Crowding > 0)
            rho /= 1 + terms.Crowding * H * rho;
        if (terms.Explicit.Terms.IsEmpty)
            return rho;
        Formula k1 = Slope(rho), k2 = Slope(rho + H * 0.5 * k1), k3 = Slope(rho + H * 0.5 * k2), k4 = Slope(rho + H * k3);
        return rho + H * (1.0 / 6) * (k1 + 2 * (k2 + k3) + k4);

        Formula Slope(Formula own) =>
            At(terms.Drift, stage: 0, species => species == terms.Species ? own : Operand.OnLattice(Fields[species].Now));
    }
}
