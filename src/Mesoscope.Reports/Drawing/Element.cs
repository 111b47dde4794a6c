using OxyPlot;

namespace Mesoscope.Reports.Drawing;

/// <summary>One step of a <see cref="Sketch"/>. Lengths are in points, from the top left corner.</summary>
internal abstract record Element;

/// <summary>How an outline is filled and stroked. A colour that is not visible is left out.</summary>
/// <param name="Dashes">The lengths of dashes and gaps, or null for a solid line.</param>
internal sealed record Ink(OxyColor Fill, OxyColor Stroke, double Thickness, double[]? Dashes = null)
{
    public bool Strokes => Stroke.IsVisible() && Thickness > 0;
}

/// <summary>Lines or polygons in one ink.</summary>
internal sealed record Outlines(ScreenPoint[][] Parts, bool IsClosed, Ink Ink) : Element;

/// <summary>Circles of one size.</summary>
internal sealed record Discs(ScreenPoint[] Centres, double Radius, Ink Ink) : Element
{
    /// <summary>A dot without an outline takes the least room as a stroke of no length with round ends.</summary>
    public Ink AsStroke => new(OxyColors.Undefined, Ink.Fill, 2 * Radius);
}

/// <summary>A line of text, turned clockwise by an angle in degrees about its anchor.</summary>
/// <param name="Drop">How far the baseline is below the anchor.</param>
internal sealed record Words(
    ScreenPoint Anchor, List<Run> Runs, double Size, HorizontalAlignment Alignment, double Drop, double Angle) : Element;

/// <summary>Pixels stretched over a rectangle, which a viewer may blend if they are smooth.</summary>
internal sealed record Raster(OxyRect Frame, Bitmap Bitmap, bool IsSmooth) : Element;

/// <summary>What follows is cut off at a rectangle, up to the matching <see cref="EndClip"/>.</summary>
internal sealed record Clip(OxyRect Frame) : Element;

internal sealed record EndClip : Element;

/// <summary>An image of at most 256 colours.</summary>
/// <param name="Pixels">Indices into the colours, row by row from the top.</param>
internal sealed record Bitmap(int Width, byte[] Pixels, OxyColor[] Colours)
{
    public int Height => Pixels.Length / Width;
}
