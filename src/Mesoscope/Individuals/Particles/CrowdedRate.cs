using System.Globalization;
using System.Runtime.CompilerServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Particles;

/// <summary>
/// The rate of a reaction that reads neighbour counts, with proven bounds on it. Most attempts are rejected before the
/// counts are complete: by the crowding maps if the rate rises with them, and by the count in the nearest cell otherwise.
/// </summary>
internal sealed class CrowdedRate<TSpace>
    where TSpace : struct, IDimensions
{
    /// <summary>Above this, a sum of rates over a population could overflow.</summary>
    public const double LargestRate = 1e280;

    private const int TabulatedCounts = 4096;

    private readonly Reaction reaction;
    private readonly Neighbourhood<TSpace>[] terms;
    private readonly ScalarFunction formula;
    private readonly RateBound bound;
    private readonly long[] selves;
    private readonly CountRange[] counts, boundedCounts;
    private readonly double[] values, tabulated;
    private readonly int peakBits;
    private double lastBound;

    /// <param name="terms">The neighbourhoods of the folded rate's variables, in their order.</param>
    public CrowdedRate(Reaction reaction, Neighbourhood<TSpace>[] terms)
    {
        (this.reaction, this.terms) = (reaction, terms);
        formula = ScalarFormula.Compile(reaction.Rate, terms.Select(term => term.Term));
        bound = new(reaction.Rate.Fold(), [.. terms.Select(term => term.Divisor)]);
        selves = [.. terms.Select(term => reaction.Reactants[term.Term.Species] * term.Hash.Peak)];
        (counts, values) = (new CountRange[terms.Length], new double[terms.Length]);
        tabulated = [.. Enumerable.Repeat(double.NaN, terms.Length == 1 ? TabulatedCounts : 0)];
        peakBits = (int)long.Log2(terms[0].Hash.Peak);
        boundedCounts = [.. terms.Select(term => new CountRange(0, term.Unreachable))];
        lastBound = AttemptRate();
        // A bound that holds for all counts needs no map, and will do unless it is far above both a jump's rate and the rate alone.
        double alone = formula(values);
        Rises = !(lastBound <= 2 + (double.IsFinite(alone) ? 2 * Math.Abs(alone) : 0));
        foreach (var term in Rises ? terms : [])
            term.KeepMap();
    }

    /// <summary>Whether <see cref="Bound"/> changes with the crowding.</summary>
    public bool Rises { get; }

    /// <summary>A bound on the rate anywhere in the present state. It may be infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Bound()
    {
        bool changed = false;
        for (int term = 0; Rises && term < terms.Length; term++)
        {
            long most = Math.Max(0, terms[term].Map!.Ceiling - selves[term]);
            changed |= most != boundedCounts[term].Most;
            boundedCounts[term] = new(0, most);
        }
        return changed ? lastBound = AttemptRate() : lastBound;
    }

    /// <summary>Whether the rate at a point, which is the reactant's position if there is a reactant, exceeds a mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Exceeds(double mark, Point point)
    {
        for (int term = 0; term < terms.Length; term++)
        {
            counts[term] = Rises
                ? new(0, terms[term].Map!.At(point) - selves[term])
                : new(terms[term].Hash.SumInCell(point) - selves[term], terms[term].Unreachable);
        }
        // A bound below zero goes on, to be reported.
        double most = LocalBound();
        if (mark >= most && most >= 0)
            return false;
        if (Rises)
            return At(point) > mark;
        for (int term = 0; term < terms.Length; term++)
            values[term] = (counts[term].Least + terms[term].Hash.SumAround(point)) / terms[term].Divisor;
        return Evaluate() > mark;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(Point point)
    {
        for (int term = 0; term < terms.Length; term++)
        {
            var hash = terms[term].Hash;
            values[term] = (hash.SumInCell(point) + hash.SumAround(point) - selves[term]) / terms[term].Divisor;
        }
        return Evaluate();
    }

    /// <summary>The bound over <see cref="boundedCounts"/>. A rate that may be invalid is attempted often enough to find out.</summary>
    private double AttemptRate()
    {
        var range = bound.Enclose(boundedCounts);
        double doubt = range.MayBeUndefined || range.High > LargestRate ? 1 : Math.Clamp(-range.Low, 0, 1);
        return Math.Max(bound.Maximum(boundedCounts), doubt);
    }

    /// <summary>The bound over <see cref="counts"/>. For one term it is tabulated against whole individuals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LocalBound()
    {
        long individuals = Rises ? ((counts[0].Most - 1) >> peakBits) + 1 : counts[0].Least >> peakBits;
        if (individuals >= tabulated.Length)
            return bound.Enclose(counts).High;
        double most = tabulated[individuals];
        return double.IsNaN(most) ? Tabulate(individuals) : most;
    }

    private double Tabulate(long individuals) =>
        tabulated[individuals] = bound.Maximum([Rises ? new(0, individuals << peakBits) : new(individuals << peakBits, terms[0].Unreachable)]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Evaluate()
    {
        double rate = formula(values);
        return rate >= 0 && rate <= LargestRate ? rate : throw Invalid(rate);
    }

    private InputException Invalid(double rate) => reaction.Origin.Error(
        $"The rate of \"{reaction.Text}\" came out as {rate.ToString("G4", CultureInfo.InvariantCulture)} where the neighbours were "
        + $"{string.Join(" and ", values.Select(value => value.ToString("G4", CultureInfo.InvariantCulture)))}.",
        "Keep it finite and at least 0, for example with max(0, …).");
}
