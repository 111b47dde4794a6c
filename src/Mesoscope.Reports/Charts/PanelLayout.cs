using Mesoscope.Reports.Drawing;
using OxyPlot;
using OxyPlot.Axes;

namespace Mesoscope.Reports.Charts;

/// <summary>A panel with its axes decided: the room that it needs around its frame, and what is written there.</summary>
internal sealed class PanelLayout
{
    private const double Padding = 0.05, SlantedTicks = -40;

    private readonly Panel panel;
    private readonly string title;
    private readonly double fontSize;
    private readonly Ruler x, y;
    private readonly Ruler? bar;

    /// <param name="fitted">The marks that the axes have to hold.</param>
    /// <param name="roughWidth">About how wide the frame will be.</param>
    public PanelLayout(Panel panel, IReadOnlyList<Mark> fitted, string title, double roughWidth, double fontSize)
    {
        (this.panel, this.title, this.fontSize) = (panel, title, fontSize);
        double roomAlongX = roughWidth / (4.2 * fontSize), roomAlongY = roughWidth * panel.Aspect / (2.6 * fontSize);
        Datum[] data = [.. fitted.OfType<Series>().SelectMany(series => series.Data).Where(panel.Shows)];
        var inView = data.Where(datum => !(datum.X < panel.X.Minimum || datum.X > panel.X.Maximum));
        var atFoot = fitted.OfType<Points>().Where(points => points.ShowsMissing).SelectMany(points => points.Data)
            .Where(datum => double.IsNaN(datum.Y)).ToList();
        double paddingOfX = fitted.Any(mark => mark is Points) ? Padding : 0;
        double paddingOfY = atFoot.Count > 0 ? 2.5 * Padding : Padding;
        var places = data.Concat(atFoot).Select(datum => datum.X);
        x = Ruler.Fit(panel.X, [.. places, .. Guides(fitted, true)], paddingOfX, roomAlongX);
        y = Ruler.Fit(panel.Y, [.. inView.SelectMany(Reach), .. Guides(fitted, false)], paddingOfY, roomAlongY);
        if (panel.ColourBar is { } scale)
            bar = Ruler.Fit(new Axis(scale.Label) { Minimum = scale.Minimum, Maximum = scale.Maximum }, [], 0, roomAlongY);
    }

    public double Aspect => panel.Aspect;

    public double Left => Math.Max(Beside(y, y.WidestTick), Overhang(x.Ticks.FirstOrDefault())) + 0.2 * fontSize;

    public double Top => fontSize * (title == "" ? 0.6 : 1.6);

    public double Right =>
        (bar is null ? Overhang(x.Ticks.LastOrDefault()) : 2 * BarWidth + Beside(bar, bar.WidestTick)) + 0.3 * fontSize;

    private double BarWidth => 0.8 * fontSize;

    public double Bottom(double width) =>
        Math.Max(Beside(x, IsCrowded(width) ? 0.65 * x.WidestTick + 0.8 : 1), 0.3 * fontSize) + 0.3 * fontSize;

    /// <param name="left">The margin that the panel's column has, so that the labels of its axes line up.</param>
    public void Draw(Sketch sketch, OxyRect frame, double left)
    {
        new PanelPlot(x, y, fontSize) { TickAngle = IsCrowded(frame.Width) ? SlantedTicks : 0 }.Draw(sketch, frame, panel.Marks);
        sketch.Write(new(frame.Left, frame.Top - 0.8 * fontSize), title, fontSize, HorizontalAlignment.Left, frame.Width);
        double below = frame.Bottom + Bottom(frame.Width) - 0.9 * fontSize;
        sketch.Write(new(frame.Center.X, below), x.Label, fontSize, HorizontalAlignment.Center, frame.Width);
        WriteUpwards(sketch, frame, frame.Left - left + 0.8 * fontSize, y.Label);
        if (bar is not null)
            DrawColourBar(sketch, frame, bar);
    }

    private void DrawColourBar(Sketch sketch, OxyRect frame, Ruler ruler)
    {
        double[] values = [.. Enumerable.Range(0, 256).Select(step => double.Lerp(ruler.Minimum, ruler.Maximum, step / 255.0))];
        var plot = new PanelPlot(new Ruler("", false, 0, 1, [], []), ruler, fontSize) { SideOfY = AxisPosition.Right };
        var strip = new OxyRect(frame.Right + BarWidth, frame.Top, BarWidth, frame.Height);
        plot.Draw(sketch, strip, [new Picture(1, values, panel.ColourBar!)]);
        WriteUpwards(sketch, frame, frame.Right + Right - 0.8 * fontSize, ruler.Label);
    }

    private void WriteUpwards(Sketch sketch, OxyRect frame, double at, string label) =>
        sketch.Write(new(at, frame.Center.Y), label, fontSize, HorizontalAlignment.Center, frame.Height + fontSize, -90);

    /// <summary>The room taken by an axis whose ticks' labels are some font sizes deep.</summary>
    private double Beside(Ruler ruler, double depth) =>
        (ruler.Ticks.Length == 0 ? 0 : PanelPlot.TickLength + PanelPlot.TickGap + depth * fontSize)
        + (ruler.Label == "" ? 0 : 1.55 * fontSize);

    /// <summary>How far the label of a tick at the end of the axis may stand out beyond the frame.</summary>
    private double Overhang(Tick? tick) => tick is null ? 0 : fontSize * Math.Min(Markup.Width(tick.Label) / 2, 1.5);

    private bool IsCrowded(double width) => x.Ticks.Length > 1 && (x.WidestTick + 0.3) * fontSize > width * TickSpacing();

    /// <summary>The least distance between two ticks, as a share of the axis.</summary>
    private double TickSpacing()
    {
        double Distance(double from, double to) => x.IsLog ? Math.Log(to / from) : to - from;
        return x.Ticks.Zip(x.Ticks.Skip(1), (from, to) => Distance(from.Value, to.Value)).Min() / Distance(x.Minimum, x.Maximum);
    }

    private static IEnumerable<double> Guides(IEnumerable<Mark> marks, bool isVertical) =>
        marks.OfType<Guide>().Where(guide => guide.IsVertical == isVertical)
            .SelectMany(guide => new[] { guide.Value, guide.Value - guide.Error, guide.Value + guide.Error });

    /// <summary>An error that reaches almost to zero must not stretch a logarithmic axis over empty decades.</summary>
    private double[] Reach(Datum datum) =>
        [datum.Y, datum.Y + datum.Error, panel.Y.IsLog ? Math.Max(datum.Y - datum.Error, datum.Y / 2) : datum.Y - datum.Error];
}
