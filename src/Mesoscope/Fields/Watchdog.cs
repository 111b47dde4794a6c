using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mesoscope.Fields.Compilation;
using Mesoscope.Fields.Schemes;
using Mesoscope.Levels;
using Mesoscope.Models;
using static System.FormattableString;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields;

/// <summary>
/// Judges each step. A rare peak of a noisy field that is cut off or beyond the stability limit is only tallied. The steps
/// have broken down if a density overflows, or if most populated sites of a field are beyond the limit, either while they
/// are being cut off or again and again. That is the model's doing if its uniform equation has no bound from there.
/// </summary>
internal sealed class Watchdog(Setup setup, LangevinEquation equation, FieldState state)
{
    /// <summary>Steps between checks for stability. It is odd, because an instability often has the period 2.</summary>
    private const int Interval = 31;

    /// <summary>An unstable step adds 2 to the suspicion, and a stable one takes 1 away.</summary>
    private const int Conviction = 16;

    /// <summary>The share of site-steps from which a tally warns.</summary>
    private const double Frequent = 1e-4;

    private readonly Counts[] totals = new Counts[state.Fields.Length];
    private int suspicion, untilCheck;

    /// <summary>A density beyond this has overflowed.</summary>
    public double Ceiling { get; } = Math.Min(1e20 * Math.Max(1, state.LargestStart), 1e150);

    public void Restart()
    {
        totals.AsSpan().Clear();
        (suspicion, untilCheck) = (0, 0);
    }

    /// <summary>Whether the step that was just tried stands. If it does not, the population has diverged.</summary>
    /// <exception cref="RunFailedException">The numerical method broke down.</exception>
    [MethodImpl(Hot)]
    public bool Approves(Stepper stepper, double time)
    {
        bool isChecked = --untilCheck < 0 || suspicion > 0, isUnstable = false;
        for (int species = 0; species < totals.Length; species++)
        {
            ref Counts counts = ref stepper.Counts[species];
            if (counts.Overflows > 0)
                return Diagnose(species, DensitiesBeforeOverflow(species), time);
            isChecked |= counts.Cut > 0 && !IsClipped(species) && 4 * counts.Cut >= state.Region.Occupied;
        }
        if (isChecked)
        {
            stepper.CountUnstable();
            untilCheck = Interval - 1;
        }
        for (int species = 0; species < totals.Length; species++)
        {
            ref Counts counts = ref stepper.Counts[species];
            totals[species].Add(counts);
            if (counts.Unstable == 0 || 2 * counts.Unstable < counts.Checked)
                continue;
            isUnstable = true;
            if (suspicion >= Conviction || (!IsClipped(species) && 4 * counts.Cut >= counts.Checked))
                return Diagnose(species, DensitiesAtPeak(species), time);
        }
        suspicion = isUnstable ? suspicion + 2 : Math.Max(suspicion - 1, 0);
        return true;
    }

    public IReadOnlyList<Tally> Tallies(long siteSteps, double time) =>
        [.. Enumerable.Range(0, totals.Length).SelectMany(species => Tallies(species, siteSteps, time))];

    public void Save(BinaryWriter writer)
    {
        writer.Write(suspicion);
        writer.Write(untilCheck);
        writer.Write(MemoryMarshal.AsBytes(totals.AsSpan()));
    }

    public void Restore(BinaryReader reader)
    {
        (suspicion, untilCheck) = (reader.ReadInt32(), reader.ReadInt32());
        reader.ReadExactly(MemoryMarshal.AsBytes(totals.AsSpan()));
    }

    private IEnumerable<Tally> Tallies(int species, long siteSteps, double time)
    {
        var (name, counts) = (setup.Model.Species[species].Name, totals[species]);
        string cure = IsClipped(species) ? ", so the result depends on dt." : ". Check the result with a smaller dt.";
        yield return Tally($"{name} was cut off at zero", counts.Cut, siteSteps, "The cut adds mass" + cure);
        yield return Tally($"The variance of {name} was negative", counts.NegativeVariance, siteSteps, "It was taken as zero.");
        yield return Tally($"A step of {name} was found unstable", counts.Unstable, counts.Checked, "Use a smaller dt.");
        if (state.Fields[species].Ground > 0)
        {
            long all = Math.Max(siteSteps, (long)(Math.Round(time / setup.Integration.Dt) * setup.Space.Sites));
            string what = Invariant($"{name} was held at its steady value, to a relative {EmptyGround.Tolerance:0e0},");
            yield return new(what, all - siteSteps, all);
        }

        static Tally Tally(string what, long count, long chances, string warning) =>
            new(what, count, chances, count > Frequent * chances ? warning : null);
    }

    [MethodImpl(Inline)]
    private bool IsClipped(int species) => state.Fields[species].Terms.Noise == Noise.Clipped;

    private double[] DensitiesBeforeOverflow(int species) =>
        DensitiesAt(Positions().First(position => !(state.Fields[species].Next.Values[position] <= Ceiling)));

    private double[] DensitiesAtPeak(int species) =>
        DensitiesAt(Positions().MaxBy(position => state.Fields[species].Now.Values[position]));

    private IEnumerable<int> Positions() =>
        state.Region.Sites.ToArray().SelectMany(site => Enumerable.Range(site, byte.PopCount(state.Lattice.SiteBits(site))));

    private double[] DensitiesAt(int position) => [.. state.Fields.Select(field => field.Now.Values[position])];

    /// <summary>Returns false if the model grows without limit from these densities, and throws otherwise.</summary>
    private bool Diagnose(int species, double[] densities, double time)
    {
        var flow = new UniformFlow([.. equation.Drifts.Select(drift => drift.Guarded())], setup.Space.Dimensions);
        var (name, at) = (setup.Model.Species[species].Name, flow.At(densities));
        string where = string.Join(", ", setup.Model.Species.Zip(densities, (one, rho) => Invariant($"{one.Name} = {rho:G4}")));
        if (double.IsNaN((equation.Drifts[species] + equation.Variances[species]).Guarded().Evaluate(at)))
        {
            throw new RunFailedException(Invariant(
                $"At t = {time:G6} the drift or the variance of {name} is not a number where {where}. Check its formula."));
        }
        if (densities.Max() > state.LargestStart && flow.SteadyStateFrom(densities) is null)
            return false;

        // A limit far below dt comes from densities that the instability has already spoilt.
        double limit = Stability.LimitAt(setup, state.Fields.Select(field => field.Terms), at), dt = setup.Integration.Dt;
        bool isTelling = limit < dt && limit > 1e-4 * dt;
        throw new RunFailedException(
            Invariant($"The integration of {name} became numerically unstable at t = {time:G6}: ")
            + Invariant($"dt = {dt:G6} is too long for the reactions where {where}. ")
            + (isTelling ? Invariant($"Use a dt below {Stability.RoundedDown(limit):G3}.") : "Use a smaller dt."));
    }
}
