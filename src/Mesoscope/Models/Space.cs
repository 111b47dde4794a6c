namespace Mesoscope.Models;

/// <summary>What happens to whatever crosses the edge: it comes in opposite, it stays in, or it is lost.</summary>
internal enum Boundary { Periodic, Reflecting, Absorbing }

/// <summary>
/// A cube [0, length)^d of equal cells, which are the patches and the sites of a field. Cell i is centred at (i + ½) dx,
/// and sites are numbered with x running fastest. In 0 dimensions there is one site of unit volume.
/// </summary>
internal sealed record Space(int Dimensions, double Length, int Cells, Boundary Boundary = Boundary.Periodic)
{
    public static Space WellMixed { get; } = new(0, 1, 1);

    public double Spacing => Length / Cells;

    public int Sites => Dimensions switch { 0 => 1, 1 => Cells, 2 => Cells * Cells, _ => Cells * Cells * Cells };

    public double CellVolume => Math.Pow(Spacing, Dimensions);

    public double Volume => Math.Pow(Length, Dimensions);

    /// <summary>The site where a seed is placed: cell <c>Cells / 2</c> along each axis.</summary>
    public int CentralSite => Enumerable.Range(0, Dimensions).Sum(axis => Cells / 2 * Stride(axis));

    /// <summary>The distance in the numbering between neighbours along an axis.</summary>
    public int Stride(int axis) => axis switch { 0 => 1, 1 => Cells, _ => Cells * Cells };

    /// <summary>The index of a site's cell along an axis.</summary>
    public int Index(int site, int axis) => site / Stride(axis) % Cells;

    /// <summary>A coordinate of a site's centre.</summary>
    public double Centre(int site, int axis) => (Index(site, axis) + 0.5) * Spacing;
}
