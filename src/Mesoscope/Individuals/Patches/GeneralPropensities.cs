using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mesoscope.Models;

namespace Mesoscope.Individuals.Patches;

/// <summary>
/// Any number of species, any order and any formula as a rate. The running sums of a patch's propensities are remembered
/// under a hash of its counts, so that a state that recurs is worked out once.
/// </summary>
internal readonly struct GeneralPropensities : IPropensities
{
    private const int RememberedNumbers = 1 << 16;

    private readonly Model model;
    private readonly double patchVolume;
    private readonly Propensity[] propensities;
    private readonly int rowMask;
    private readonly int[] states;
    private readonly double[] sums;

    public GeneralPropensities(Channel[] channels, Model model, double patchVolume)
    {
        (this.model, this.patchVolume, Species) = (model, patchVolume, model.Species.Length);
        propensities = [.. channels.Select(channel => new Propensity(channel))];
        int rows = 1 << Math.Min(int.Log2(RememberedNumbers / (channels.Length + Species)), 6 + 3 * Species);
        (rowMask, states, sums) = (rows - 1, new int[rows * Species], new double[rows * channels.Length + 1]);
        states.AsSpan().Fill(-1);
    }

    public int Species { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Total(ref int counts) => RunningSums(ref counts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Choose(ref int counts, double pick)
    {
        ref double row = ref RunningSums(ref counts);
        int above = 0;
        for (nint channel = 0; channel < propensities.Length; channel++)
            above += Unsafe.Add(ref row, channel) > pick ? 1 : 0;
        return above;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double RunningSums(ref int counts)
    {
        ulong hash = 0;
        for (nint species = 0; species < Species; species++)
            hash = (hash + (uint)Unsafe.Add(ref counts, species)) * 0x9E3779B97F4A7C15;
        int row = (int)(hash >> 48) & rowMask, difference = 0;
        for (nint species = 0; species < Species; species++)
            difference |= states.At(row * Species + species) ^ Unsafe.Add(ref counts, species);
        if (difference != 0)
            Remember(MemoryMarshal.CreateReadOnlySpan(ref counts, Species), row);
        return ref sums.At(row * propensities.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(ReadOnlySpan<int> counts, int row)
    {
        states[row * Species] = -1;
        double sum = 0;
        for (int channel = propensities.Length - 1; channel >= 0; channel--)
            sums[row * propensities.Length + channel] = sum += Evaluate(propensities[channel], counts);
        for (int species = 0; species < counts.Length; species++)
            states[row * Species + species] = counts[species];
    }

    /// <summary>A formula is evaluated only where its reactants are, so a rate such as 1 / A is safe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Evaluate(Propensity propensity, ReadOnlySpan<int> counts)
    {
        double ways = 1;
        foreach (var (species, shift) in propensity.Factors)
            ways *= counts[species] - shift;
        if (ways == 0)
            return 0;
        for (int input = 0; input < propensity.Inputs.Length; input++)
            propensity.Values[input] = (counts[propensity.Inputs[input].Species] - propensity.Inputs[input].Self) / patchVolume;
        double rate = propensity.Formula?.Invoke(propensity.Values) ?? propensity.Constant;
        return rate is >= 0 and < double.PositiveInfinity
            ? propensity.Channel.Scale * rate * ways
            : throw Refusal(propensity.Channel.Reaction!, rate, counts.ToArray());
    }

    private InputException Refusal(Reaction reaction, double rate, int[] counts) => reaction.Origin.Error(
        FormattableString.Invariant($"The rate of \"{reaction.Text}\" is {rate:G4} in a patch that holds ")
            + string.Join(", ", model.Species.Zip(counts, (species, count) => $"{count} {species.Name}")) + ".",
        "Keep it finite and at least 0, for example with max(0, …).");

    private sealed class Propensity
    {
        public Propensity(Channel channel)
        {
            Variable[] variables = [.. channel.Rate.Variables()];
            (Channel, Factors, Values) = (channel, [.. channel.Factors], new double[variables.Length]);
            Inputs = [.. variables.Select(variable => variable is Neighbours others
                ? (others.Species, Math.Min(1, channel.Reactants[others.Species]))
                : (((Density)variable).Species, 0))];
            if (channel.Rate is Constant constant)
                Constant = constant.Value;
            else
                Formula = ScalarFormula.Compile(channel.Rate, variables);
        }

        public Channel Channel { get; }

        public (int Species, int Shift)[] Factors { get; }

        /// <summary>What the formula reads. An individual does not count itself among its neighbours.</summary>
        public (int Species, int Self)[] Inputs { get; }

        public double[] Values { get; }

        public ScalarFunction? Formula { get; }

        public double Constant { get; }
    }
}
