using OxyPlot;

namespace Mesoscope.Reports.Drawing;

/// <summary>Records what OxyPlot draws, so that a figure is laid out once and is the same in every format.</summary>
internal sealed class Sketch(double width, double height) : RenderContextBase
{
    public const double PointsPerMillimetre = 72 / 25.4;

    private readonly List<Element> elements = [];
    private int clips;

    /// <summary>In points.</summary>
    public OxyRect Page { get; } = new(0, 0, width, height);

    public IReadOnlyList<Element> Elements => elements;

    /// <summary>All its text, for which a file needs glyphs.</summary>
    public string Text => string.Concat(elements.OfType<Words>().SelectMany(words => words.Runs).Select(run => run.Text));

    public override int ClipCount => clips;

    public void Add(Element element) => elements.Add(element);

    /// <summary>
    /// Writes <see cref="Markup"/>, centred on the anchor in height, and smaller where it would not fit in its room.
    /// </summary>
    public void Write(
        ScreenPoint anchor, string text, double size, HorizontalAlignment alignment, double room, double angle = 0) =>
        DrawText(
            anchor, text, OxyColors.Black, null, Math.Min(size, room / Markup.Width(text)), 0, angle, alignment,
            VerticalAlignment.Middle, null);

    public override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string? fontFamily, double fontSize, double fontWeight, double rotation,
        HorizontalAlignment horizontalAlignment, VerticalAlignment verticalAlignment, OxySize? maxSize)
    {
        double drop = verticalAlignment switch { VerticalAlignment.Top => 0.86, VerticalAlignment.Middle => 0.36, _ => -0.14 };
        if (Markup.Parse(text) is { Count: > 0 } runs)
            Add(new Words(p, runs, fontSize, horizontalAlignment, drop * fontSize, rotation));
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(fontSize * Markup.Width(text), fontSize);

    public override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin) =>
        AddOutlines([[.. points]], false, new Ink(OxyColors.Undefined, stroke, thickness, Scaled(dashArray, thickness)));

    public override void DrawLineSegments(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin) =>
        AddOutlines([.. points.Chunk(2)], false, new Ink(OxyColors.Undefined, stroke, thickness, Scaled(dashArray, thickness)));

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin) =>
        AddOutlines([[.. points]], true, new Ink(fill, stroke, thickness));

    public override void DrawPolygons(
        IList<IList<ScreenPoint>> polygons, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin) =>
        AddOutlines([.. polygons.Select(polygon => polygon.ToArray())], true, new Ink(fill, stroke, thickness));

    /// <summary>OxyPlot asks for ellipses only as the markers of one series, which are equal circles.</summary>
    public override void DrawEllipses(
        IList<OxyRect> rectangles, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode)
    {
        var centres = new ScreenPoint[rectangles.Count];
        for (int index = 0; index < centres.Length; index++)
            centres[index] = rectangles[index].Center;
        if (centres.Length > 0)
            Add(new Discs(centres, rectangles[0].Width / 2, new Ink(fill, stroke, thickness)));
    }

    public override void PushClip(OxyRect clippingRectangle)
    {
        clips++;
        Add(new Clip(clippingRectangle));
    }

    public override void PopClip()
    {
        clips--;
        if (elements[^1] is Clip)
            elements.RemoveAt(elements.Count - 1);
        else
            Add(new EndClip());
    }

    private void AddOutlines(ScreenPoint[][] parts, bool isClosed, Ink ink)
    {
        if (parts is [[_, _, ..], ..] && (ink.Strokes || ink.Fill.IsVisible()))
            Add(new Outlines(parts, isClosed, ink));
    }

    private static double[]? Scaled(double[]? dashes, double thickness) =>
        dashes is null ? null : Array.ConvertAll(dashes, length => length * Math.Max(thickness, 0.8));
}
