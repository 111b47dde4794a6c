using Mesoscope.Reports.Charts;
using OxyPlot;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Reports.Figures.Critical;

/// <summary>The power laws at the critical point, each beside its fitted exponent.</summary>
internal static class PowerLawFigures
{
    private static readonly Axis Time = Axis.Log("time *t*");

    private static readonly Law[] InTime =
    [
        new("density", Theta, -1, "density *ρ*"),
        new("survival", Delta, -1, "survival probability *P*"),
        new("sites", Eta, 1, "occupied sites *N*"),
        new("squared_radius", ZSpreading, 1, "squared radius *R*^{2}"),
    ];

    private static readonly Law[] InSize =
        [new("density", BetaOverNuPerp, -1, "density of surviving runs"), new("survival_time", Z, 1, "survival time")];

    public static Figure Slopes(IReadOnlyList<CriticalLevel> levels) => Draw(
        "local-slopes",
        "Local slopes, interpolated to the critical point. Filled symbols were fitted, with a correction in 1/t. Lines in "
            + "bands are the exponents with their errors." + Effective(levels, InTime),
        InTime.Select(law => new Panel(Time, new($"local {Vocabulary.Quantity(law.Exponent)}"), [.. levels.SelectMany(level =>
        {
            var rows = level.Slopes(law.Observable);
            var marks =
                Symbols(level, rows.ToLookup(row => row.Fitted, row => new Datum(row.Time, law.Sign * row.Slope, row.Error)));
            if (level[law.Exponent] is not { } exponent)
                return marks;
            var guide = Guide.AtY(Marking(level, law), level.Colour, exponent.Value, exponent.Error);
            return marks.Prepend(guide with { Line = LineOf(level, law) });
        })])));

    public static Figure Spreading(IReadOnlyList<CriticalLevel> levels) => Draw(
        "spreading",
        "Spreading from a seed, at the two control values of the longest runs, on either side of the critical point. "
            + "Straight lines, set a little higher, have the fitted exponents and span the fits."
                + Effective(levels, InTime[1..]),
        InTime.Skip(1).Select(law =>
            new Panel(Time, Axis.Log(law.Label), [.. levels.SelectMany(level => Spreading(level, law))]) { Aspect = 1 }));

    public static Figure Sizes(IReadOnlyList<CriticalLevel> levels) => Draw(
        "finite-size",
        "Finite-size scaling at the critical point. The survival time is where a tenth of the runs survive. Filled symbols were "
            + "fitted, with a correction for small boxes; the lines have the fitted exponents." + Effective(levels, InSize),
        InSize.Select(law => new Panel(Axis.Log("side of the box *L*"), Axis.Log(law.Label), [.. levels.SelectMany(level =>
        {
            var data =
                level.Sizes(law.Observable).ToLookup(row => row.Fitted, row => new Datum(row.Length, row.Value, row.Error));
            return Symbols(level, data).Concat(Slope(level, law, [.. data[true]], 1));
        })])));

    private static Figure Draw(string name, string caption, IEnumerable<Panel> panels) =>
        new(name, caption, [.. panels.Where(panel => panel.HasData)]);

    private static string Effective(IReadOnlyList<CriticalLevel> levels, Law[] laws) =>
        CriticalLevel.EffectiveRemark(levels, [.. laws.Select(law => law.Exponent)]);

    private static IEnumerable<Mark> Symbols(CriticalLevel level, ILookup<bool, Datum> byWhetherFitted) =>
        from kind in byWhetherFitted
        select new Points(kind.Key ? level.Label : $"{level.Label}, not fitted", level.Colour, [.. kind])
        {
            Shape = level.Shape,
            IsOpen = !kind.Key,
        };

    private static IEnumerable<Mark> Spreading(CriticalLevel level, Law law)
    {
        var curves = level.Spreading(law.Observable)
            .GroupBy(row => (CriticalLevel.ControlOf(row), row.Runs), row => new Datum(row.Time, row.Value, row.Error))
            .Select(curve => curve.ToArray())
            .OrderBy(curve => curve[^1].X).TakeLast(2).ToArray();
        double start = level.WindowStart(law.Observable);
        return curves.Select(Mark (curve) => new Curve(level.Label, level.Colour, curve))
            .Concat(Slope(level, law, [.. curves.Take(1).SelectMany(curve => curve).Where(datum => datum.X >= start)], 1.5));
    }

    /// <summary>A line with the fitted exponent over some data, through their centre times a factor.</summary>
    private static IEnumerable<Mark> Slope(CriticalLevel level, Law law, Datum[] data, double lift)
    {
        if (level[law.Exponent] is not Estimate exponent || data.Length == 0)
            yield break;
        double power = law.Sign * exponent.Value;
        double amplitude = lift * Math.Exp(data.Average(datum => Math.Log(datum.Y / Math.Pow(datum.X, power))));
        Datum At(double x) => new(x, amplitude * Math.Pow(x, power));
        yield return new Curve(Marking(level, law), level.Colour, [At(data[0].X), At(data[^1].X)])
        { Line = LineOf(level, law), Thickness = 0.7 };
    }

    private static string Marking(CriticalLevel level, Law law) =>
        $"{(level.IsEffective(law.Exponent) ? "effective" : "settled")} exponent of {level.Label}";

    private static LineStyle LineOf(CriticalLevel level, Law law) =>
        level.IsEffective(law.Exponent) ? LineStyle.Dot : LineStyle.Dash;

    /// <param name="Sign">The sign of the slope, if the exponent is positive.</param>
    private sealed record Law(string Observable, string Exponent, int Sign, string Label);
}
