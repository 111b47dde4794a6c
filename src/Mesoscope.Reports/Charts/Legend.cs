using Mesoscope.Reports.Drawing;
using OxyPlot;

namespace Mesoscope.Reports.Charts;

/// <summary>The labelled marks of all panels, in centred lines at the top of a figure.</summary>
internal sealed class Legend
{
    private readonly List<List<Mark>> lines = [];
    private readonly double left, width, fontSize;

    /// <summary>The legend is kept between <paramref name="left"/> and that plus <paramref name="width"/>.</summary>
    public Legend(Figure figure, double left, double width, double fontSize)
    {
        (this.left, this.width, this.fontSize) = (left, width, fontSize);
        var marks = figure.Panels.SelectMany(panel => panel.Marks)
            .Where(mark => mark is { Label: not "", IsInLegend: true } and not Series { Data.Count: 0 });
        foreach (var mark in marks.DistinctBy(mark => mark.Label))
        {
            if (lines.Count == 0 || WidthOf([.. lines[^1], mark]) > width)
                lines.Add([]);
            lines[^1].Add(mark);
        }
    }

    public double Height => lines.Count == 0 ? 0 : (1.35 * lines.Count + 0.2) * fontSize;

    private double Gap => 1.1 * fontSize;

    public void Draw(Sketch sketch)
    {
        foreach (var (index, line) in lines.Index())
        {
            double x = left + Math.Max(0, width - WidthOf(line)) / 2, y = (0.8 + 1.35 * index) * fontSize;
            foreach (var mark in line)
            {
                double key = KeyWidth(mark);
                DrawKey(sketch, mark, new ScreenPoint(x, y), new ScreenPoint(x + key - 0.4 * fontSize, y));
                sketch.Write(new ScreenPoint(x + key, y), mark.Label, fontSize, HorizontalAlignment.Left, width - key);
                x += WidthOf([mark]) + Gap;
            }
        }
    }

    private double KeyWidth(Mark mark) => (mark is Points { Line: LineStyle.None } ? 1.1 : 2.1) * fontSize;

    private double WidthOf(List<Mark> line) => line.Sum(mark => KeyWidth(mark) + fontSize * Markup.Width(mark.Label) + Gap) - Gap;

    private static void DrawKey(Sketch sketch, Mark mark, ScreenPoint from, ScreenPoint to)
    {
        var (colour, thickness, style) = mark switch
        {
            Curve curve => (curve.Colour, curve.Thickness, curve.Line),
            Points joined => (joined.Colour, 0.7, joined.Line),
            Guide guide => (guide.Colour, 0.6, guide.Line),
            _ => (Palette.Black, 0, LineStyle.None),
        };
        if (style != LineStyle.None)
            sketch.DrawLine([from, to], colour, thickness, EdgeRenderingMode.Automatic, style.GetDashArray(), LineJoin.Round);
        if (mark is not Points points)
            return;
        double size = Math.Clamp(points.Size, 1.5, 2.4);
        var symbol = Symbol.Of(points with { Size = size });
        sketch.DrawMarker(
            new ScreenPoint((from.X + to.X) / 2, from.Y), symbol.Type, symbol.Outline, size, symbol.Fill, colour, symbol.Thickness,
            EdgeRenderingMode.Automatic);
    }
}
