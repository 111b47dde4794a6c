using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;
using OxyPlot;
using static System.FormattableString;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Reports.Figures.Critical;

/// <summary>
/// The quasi-stationary runs in small boxes: their crossings at the critical point, and their collapse onto one curve.
/// </summary>
internal static class QuasiStationaryFigures
{
    private static readonly Scaled[] Observables =
    [
        new("moment_ratio", "moment ratio *m*", null, 0),
        new("density", "*ρ* *L*^{*β*/*ν*⊥}", BetaOverNuPerp, 1),
        new("lifetime", "*τ* / *L*^{*z*}", Z, -1),
    ];

    public static Figure Crossings(IReadOnlyList<CriticalLevel> levels) => Draw(
        "crossings",
        "The quasi-stationary moment ratio m = ⟨ρ²⟩/⟨ρ⟩², density and lifetime in boxes of side L, scaled with the measured "
            + "exponents. For large boxes the lines cross at the critical point, which is dashed. Small boxes miss it by the "
            + "correction to scaling.",
        levels,
        level => (new(Vocabulary.Key(level.Control)), (control, _) => control, LineStyle.Solid),
        level => [Guide.AtX("critical point", Palette.Grey, level[CriticalPoint]!.Value, level[CriticalPoint]!.Error)]);

    public static Figure Collapse(IReadOnlyList<CriticalLevel> levels) => Draw(
        "finite-size-collapse",
        "The quasi-stationary runs against the distance Δ from the critical point, scaled with the measured ν⊥. Where "
            + "finite-size scaling holds, all boxes fall on one curve. The correction to scaling is not taken out.",
        [.. levels.Where(level => level[NuPerp] is not null)],
        level => (
            new("Δ *L*^{1/*ν*⊥}"),
            (control, length) => (control - level[CriticalPoint]!.Value) * Math.Pow(length, 1 / level[NuPerp]!.Value),
            LineStyle.None),
        _ => []);

    /// <summary>A row of three panels for each level. A size has the same colour in every row.</summary>
    /// <param name="axisOf">
    /// A level's horizontal axis, the place on it of a control value and a size, and the line between points.
    /// </param>
    private static Figure Draw(
        string name, string caption, IReadOnlyList<CriticalLevel> levels,
        Func<CriticalLevel, (Axis Axis, Func<double, double, double> Place, LineStyle Line)> axisOf,
        Func<CriticalLevel, Mark[]> guidesOf)
    {
        double[] lengths = [.. levels.SelectMany(level => level.QuasiStationary()).Select(row => row.Length).Distinct().Order()];
        Panel Of(CriticalLevel level, Scaled scaled)
        {
            var (axis, place, line) = axisOf(level);
            double power = scaled.Exponent is null ? 0 : scaled.Sign * level[scaled.Exponent]!.Value;
            Datum At(QuasiStationaryRow row) => new(
                place(CriticalLevel.ControlOf(row), row.Length),
                row.Value * Math.Pow(row.Length, power),
                row.Error * Math.Pow(row.Length, power));
            var sizes =
                from size in level.QuasiStationary().Where(row => row.Observable == scaled.Observable).GroupBy(row => row.Length)
                let index = Array.IndexOf(lengths, size.Key)
                select new Points(
                    Invariant($"*L* = {size.Key:G4}"), Palette.Ordered(index, lengths.Length), [.. size.Select(At)])
                { Line = line, Shape = Palette.NthShape(index) };
            return new(axis, new(scaled.Label), [.. guidesOf(level), .. sizes]) { Title = level.Label, Aspect = 0.9 };
        }
        var drawn = levels.Where(level =>
            level.QuasiStationary().Length > 0 && level[Z] is not null && level[BetaOverNuPerp] is not null);
        return new(name, caption + CriticalLevel.EffectiveRemark(drawn, BetaOverNuPerp, Z, NuPerp),
            [.. drawn.SelectMany(level => Observables.Select(scaled => Of(level, scaled)))])
        { Columns = Observables.Length };
    }

    /// <param name="Exponent">The observable is multiplied by L to the power of this exponent times the sign.</param>
    private sealed record Scaled(string Observable, string Label, string? Exponent, int Sign);
}
