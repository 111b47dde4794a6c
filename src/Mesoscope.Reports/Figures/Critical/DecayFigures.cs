using Mesoscope.Reports.Charts;
using static System.FormattableString;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Reports.Figures.Critical;

/// <summary>The decay from a uniform start on either side of the transition, and its collapse onto two branches.</summary>
internal static class DecayFigures
{
    private const int MostCurves = 7;

    /// <summary>A dying curve is drawn until it falls to this share of the plateau at the critical point.</summary>
    private const double Depth = 0.1;

    private static readonly Axis Time = Axis.Log("time *t*");

    public static Figure Decay(CriticalLevel level)
    {
        var curves = Choose(level);
        Curve[] Lines(Func<Datum, Datum> scale, double from) => [.. curves.Select((curve, place) => new Curve(
            Invariant($"{Vocabulary.Key(level.Control)} = {curve.Control:G7}"),
            Palette.Ordered(place, curves.Length),
            [.. curve.Data.Where(datum => datum.X >= from).Select(scale)]))];

        double start = level.WindowStart("density");
        List<Panel> panels = [new(Time, Axis.Log("density *ρ*"), Lines(datum => datum, start / 32)) { Title = level.Label }];
        string caption = $"The density from a uniform start at the level {level.Result.Name}. Bands are one standard error.";
        if (level[Theta] is { } theta)
        {
            var lines = Lines(datum => Scaled(datum, theta.Value), start / 4);
            var fitStart = Guide.AtX("start of the fit", Palette.Grey, start) with { Line = OxyPlot.LineStyle.Dot };
            panels.Add(new(Time, new("*ρ* *t*^{*θ*}"), [fitStart, .. lines])
            {
                Title = $"*θ* = {theta}{(level.IsEffective(Theta) ? " (effective)" : "")}",
            });
            caption += $" Multiplied by t^θ, it is level at the critical point, {level[CriticalPoint]}. "
                + "The fit starts at the dotted line.";
        }
        return new($"decay-{Figure.Slug(level.Result.Name)}", caption, panels);
    }

    public static Figure Collapse(IEnumerable<CriticalLevel> levels) => new(
        "collapse",
        "The decay at all control values, from the start of the fit on, scaled with the measured θ, ν∥ and distance Δ from the "
            + "critical point. Where scaling holds, the curves fall on one active and one absorbing branch. Lighter curves have "
            + "larger control values."
            + CriticalLevel.EffectiveRemark(levels, Theta, NuParallel),
        [.. levels.Select(Collapse).OfType<Panel>()]);

    private static Panel? Collapse(CriticalLevel level)
    {
        if (level[CriticalPoint] is not { } point || level[Theta] is not { } theta || level[NuParallel] is not { } nu)
            return null;
        double start = level.WindowStart("density");

        // The distance of a curve next to the critical point is mostly error.
        var curves = level.Decays().Where(curve => Math.Abs(curve.Control - point.Value) > 2 * point.Error)
            .Select(curve => (curve.Control,
                Data: curve.Data.Where(datum => datum.X >= start).Select(datum => Scaled(datum, theta.Value)).ToArray()))
            .Where(curve => curve.Data.Length > 4).ToArray();
        if (curves.Length == 0)
            return null;
        double plateau = curves.MinBy(curve => Math.Abs(curve.Control - point.Value)).Data[0].Y;
        var lines = curves.Select((curve, place) => new Curve(
            Invariant($"{Vocabulary.Key(level.Control)} = {curve.Control:G7}"),
            Palette.Ordered(place, curves.Length),
            [.. curve.Data.TakeWhile(datum => datum.Y > Depth * plateau)
                .Select(datum => new Datum(datum.X * Math.Pow(Math.Abs(curve.Control - point.Value), nu.Value), datum.Y))])
        { IsInLegend = false, Thickness = 0.7 });
        return new(Axis.Log("*t* |Δ|^{*ν*∥}"), Axis.Log("*ρ* *t*^{*θ*}"), [.. lines]) { Title = level.Label };
    }

    /// <summary>
    /// Among the longer curves, those nearest to the critical point and some further out; without one, an even spread.
    /// </summary>
    private static (double Control, Datum[] Data)[] Choose(CriticalLevel level)
    {
        var curves = level.Decays();
        if (level[CriticalPoint] is not { } point || curves.Length <= MostCurves)
            return curves.Spread(MostCurves);
        double end = curves.Max(curve => curve.Data[^1].X);
        var longest = curves.Where(curve => curve.Data[^1].X > end / 2).OrderBy(curve => Math.Abs(curve.Control - point.Value))
            .Take(MostCurves - 2).ToArray();
        double reach = 3 * longest.Max(curve => Math.Abs(curve.Control - point.Value));
        var further = new[] { -reach, reach }.Select(side =>
            curves.Where(curve => curve.Data[^1].X > end / 5).MinBy(curve => Math.Abs(curve.Control - point.Value - side)));
        return [.. longest.Concat(further).DistinctBy(curve => curve.Control).OrderBy(curve => curve.Control)];
    }

    private static Datum Scaled(Datum datum, double theta) =>
        new(datum.X, datum.Y * Math.Pow(datum.X, theta), datum.Error * Math.Pow(datum.X, theta));
}
