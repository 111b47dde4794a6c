using Mesoscope.Fields.Schemes;
using Mesoscope.Models;
using static System.FormattableString;

namespace Mesoscope.Fields;

/// <summary>
/// The longest explicit step. With the total hop rate Σ and a decay at the rate κ, the modes' growth rates lie in a disc
/// that reaches from −κ − 2Σ towards 0, and h times that disc must lie in the integrator's region of stability.
/// </summary>
internal static class Stability
{
    /// <summary>The diameter of the largest disc that touches the origin within the region of stability.</summary>
    public static double Diameter(Integrator integrator) => integrator == Integrator.Euler ? 2 : 2.785;

    /// <summary>Refuses what <see cref="FieldSimulation"/> would refuse, without a lattice.</summary>
    /// <returns>The equation, divided as the scheme needs it.</returns>
    /// <exception cref="InputException">The step is too long, or a variance cannot be integrated.</exception>
    public static ImmutableArray<FieldTerms> Check(Setup setup, LangevinEquation equation)
    {
        var fields = FieldTerms.Of(setup, equation);
        var (worst, limit) =
            fields.Select(field => (field, Limit: Limit(setup, field, -field.LinearRate))).MinBy(one => one.Limit);
        if (setup.Integration.Dt <= limit * (1 + 1e-12))
            return fields;

        // The other reactions narrow the limit further, as far as their states can be foreseen, with a margin for the rest.
        var meanField = new MeanField(setup.Model, setup.Space);
        double[][] states = [meanField.Initial, meanField.SteadyState ?? meanField.Initial];
        double narrower = states.Min(state => LimitAt(setup, fields, meanField.Flow.At(state)));
        double works = narrower < limit ? 0.95 * narrower : limit;
        var (dt, name) = (setup.Integration.Dt, setup.Model.Species[worst.Species].Name);
        throw setup.Integration.Origin.Error(
            Invariant($"dt = {dt:G6} is beyond the stability limit of {RoundedDown(limit):G3} for {name}."),
            Invariant($"The largest dt that works{(works < limit ? ", with all reactions," : "")} is {RoundedDown(works):G3}."));
    }

    /// <summary>The longest step at given densities.</summary>
    public static double LimitAt(Setup setup, IEnumerable<FieldTerms> fields, Func<Variable, double> state) =>
        fields.Min(field => Limit(setup, field, field.Stiffness.Evaluate(state)));

    /// <summary>The power of 2 up to which the local terms are stable, for each species alone and for all together.</summary>
    public static double SafeDensity(Setup setup, ImmutableArray<FieldTerms> fields, double ceiling)
    {
        var bounds = fields.Select(
            one => (one.Stiffness, Most: Diameter(one.Integrator) / setup.Integration.Dt - 2 * Hopping(setup, one))).ToList();
        double density = 1.0 / (1 << 20);
        while (density < ceiling && Enumerable.Range(-1, fields.Length + 1).All(alone => IsStable(2 * density, alone)))
            density *= 2;
        return Math.Min(density, ceiling);

        bool IsStable(double level, int alone) => bounds.TrueForAll(bound =>
            bound.Stiffness.Evaluate(
                variable => variable is Density own && (alone < 0 || own.Species == alone) ? level : 0) <= bound.Most);
    }

    /// <summary>The total hop rate Σ that the explicit steps bear.</summary>
    public static double Hopping(Setup setup, FieldTerms field) =>
        field.HasExplicitTransport ? Transport.TotalRate(setup.Model.Species[field.Species], setup.Space) : 0;

    /// <summary>To three digits.</summary>
    public static double RoundedDown(double step)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(step)) - 2);
        return Math.Floor(step / unit * (1 + 1e-13)) * unit;
    }

    /// <summary>A noisy field is rough, and beyond hΣ = 1 either integrator would turn its peaks negative.</summary>
    private static double Limit(Setup setup, FieldTerms field, double decay)
    {
        double hopping = Hopping(setup, field), stable = Diameter(field.Integrator) / (2 * hopping + (decay > 0 ? decay : 0));
        return field.Noise == Noise.None ? stable : Math.Min(stable, 1 / hopping);
    }
}
