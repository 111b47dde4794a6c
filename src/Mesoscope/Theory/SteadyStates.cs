using Mesoscope.Models;
using Mesoscope.Sampling;

namespace Mesoscope.Theory;

/// <summary>Searches for a model's uniform steady states, stable or not.</summary>
internal static class SteadyStates
{
    private const int Guesses = 100, MostStates = 8;

    /// <summary>
    /// The one that the initial densities reach comes first. A search from many guesses cannot prove that it found all.
    /// </summary>
    public static IReadOnlyList<double[]> Of(MeanField meanField)
    {
        var random = new RandomStream(1);
        double[] typical = [.. (meanField.SteadyState ?? meanField.Initial).Select(density => density > 0 ? density : 1)];
        var guesses = Enumerable.Range(0, Guesses / typical.Length + 1)
            .Select(_ => typical.Select(density => random.NextUniform() < 0.25 ? 0 : density * Math.Exp(2 * random.NextNormal()))
            .ToArray());

        var states = new List<double[]>();
        foreach (double[] state in guesses.Prepend(meanField.Extinction()).Select(meanField.Flow.RootNear)
            .Prepend(meanField.SteadyState).OfType<double[]>())
        {
            if (states.Count < MostStates
                && !states.Any(known => known.Zip(state).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-6 * pair.First)))
                states.Add(state);
        }
        return states;
    }
}
