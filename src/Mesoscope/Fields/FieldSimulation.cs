// Half steps around a whole one: Strang, SIAM J. Numer. Anal. 5, 506 (1968).
using System.Runtime.CompilerServices;
using Mesoscope.Fields.Schemes;
using Mesoscope.Levels;
using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Fields;

/// <summary>
/// The split-step integrator of the levels <c>langevin</c> and <c>deterministic</c>. It takes steps of dt from the last time
/// that it was advanced to, and a shorter one where the next such time requires it.
/// </summary>
internal sealed class FieldSimulation : ISimulation
{
    private readonly Setup setup;
    private readonly FieldState state;
    private readonly Stepper stepper;
    private readonly Watchdog watchdog;
    private readonly bool hasNoise, takesHalfSteps;
    private ulong seed;
    private long steps, stepsInLeg;
    private double legStart;

    /// <summary>
    /// The time by which the explicit terms lag behind the noise. The two halves between steps are taken as one.
    /// </summary>
    private double owed;

    /// <exception cref="InputException">The step is beyond the stability limit, or a variance cannot be integrated.</exception>
    public FieldSimulation(Setup setup, LangevinEquation equation, ulong seed, int threads = 1)
    {
        var terms = Stability.Check(setup, equation);
        (this.setup, state) = (setup, new(setup, equation, terms));
        watchdog = new(setup, equation, state);
        stepper = new(setup, equation, state, watchdog.Alarms, threads);
        hasNoise = terms.Any(field => field.Noise != Noise.None);
        takesHalfSteps = hasNoise && setup.Integration.Scheme == Scheme.Strang;
        Restart(seed);
    }

    public double Time { get; private set; }

    public bool Diverged { get; private set; }

    public long Work { get; private set; }

    public IReadOnlyList<Tally> Tallies => watchdog.Tallies(Work, Time);

    [MethodImpl(VectorMath.Hot)]
    public bool AdvanceTo(double time, CancellationToken pause = default)
    {
        double dt = setup.Integration.Dt, roundOff = 1e-9 * dt + 1e-15 * time;
        while (!Diverged && time - Time > (stepsInLeg == 0 ? 0 : roundOff) && !state.Region.Sites.IsEmpty)
        {
            if (pause.IsCancellationRequested)
                return false;
            double h = time - Time < dt - roundOff ? time - Time : dt, half = takesHalfSteps ? h / 2 : 0;
            // Fields whose variances read each other take turns to go first, which keeps Strang's splitting symmetric.
            bool isReversed = takesHalfSteps && steps % 2 == 1;
            if (!Take(new(owed + (h - half), hasNoise ? h : 0, RandomStream.Derive(seed, (ulong)steps), isReversed)))
                return true;
            (owed, steps, Time) = (half, steps + 1, Math.Min(legStart + ++stepsInLeg * dt, time));
            Work += (long)state.Region.Sites.Length * state.Lattice.Cells / state.Lattice.PacksPerRow;
        }
        if (!Diverged && (owed == 0 || Take(new(owed, 0, 0))))
            (owed, stepsInLeg, legStart, Time) = (0, 0, Math.Max(time, Time), Math.Max(time, Time));
        return true;
    }

    public double MeanDensity(int species) => state.MeanDensity(species);

    public Occupancy Occupancy(double threshold) => state.Occupancy(threshold);

    public Snapshot Observe() =>
        new LatticeSnapshot(setup.Space, setup.Model.V, [.. Enumerable.Range(0, state.Fields.Length).Select(state.Densities)],
            HasShotNoise: false);

    public void Restart(ulong seed)
    {
        (this.seed, steps, stepsInLeg, legStart, owed, Time, Diverged, Work) = (seed, 0, 0, 0, 0, 0, false, 0);
        state.Restart();
        watchdog.Restart();
    }

    public void Save(BinaryWriter writer)
    {
        foreach (long count in (ReadOnlySpan<long>)[(long)seed, steps, stepsInLeg, Work])
            writer.Write(count);
        foreach (double time in (ReadOnlySpan<double>)[legStart, owed, Time])
            writer.Write(time);
        writer.Write(Diverged);
        state.Save(writer);
        watchdog.Save(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (seed, steps, stepsInLeg, Work) = (reader.ReadUInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
        (legStart, owed, Time, Diverged) = (reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean());
        double dt = setup.Integration.Dt;
        if (!((steps | stepsInLeg | Work) >= 0 && legStart >= 0 && owed >= 0 && owed <= dt
            && Math.Abs(legStart + stepsInLeg * dt - Time) <= 2 * dt))
            throw new InvalidDataException("The stored clock of a field does not add up.");
        state.Restore(reader);
        watchdog.Restore(reader);
    }

    /// <summary>Returns false, with the last sound fields, if the population diverges in this step.</summary>
    [MethodImpl(VectorMath.Hot)]
    private bool Take(in Step step, int halvings = 0)
    {
        state.FollowPopulation();
        return TakeInRegion(step, halvings);
    }

    /// <summary>A rejected try leaves its marks on the region, so the first half must not follow them.</summary>
    [MethodImpl(VectorMath.Hot)]
    private bool TakeInRegion(in Step step, int halvings)
    {
        stepper.Try(step);
        if (watchdog.WantsHalves(stepper, halvings))
        {
            Step half = step with { Drift = step.Drift / 2 };
            return TakeInRegion(half with { Noise = 0 }, halvings + 1) && Take(half, halvings + 1);
        }
        Diverged = !watchdog.Approves(stepper, Time);
        if (!Diverged)
            stepper.Accept();
        return !Diverged;
    }
}
