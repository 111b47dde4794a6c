// The published values: Bonachela, Muñoz and Levin, "Patchiness and demographic noise in three ecological examples", table 1.
using Mesoscope.Measurement.Scaling;
using Mesoscope.Reports.Charts;
using Mesoscope.Studies.Results;
using static Mesoscope.Measurement.Scaling.CriticalExponents;

namespace Mesoscope.Reports.Figures.Critical;

/// <summary>All exponents with their errors, beside those of directed percolation and the published ones.</summary>
internal static class ExponentFigure
{
    private static readonly string[] Names =
        [Theta, Delta, Eta, ZSpreading, BetaOverNuPerp, Z, NuParallel, Beta, NuPerp, MomentRatio];

    /// <summary>In two dimensions, in the order of <see cref="Names"/>.</summary>
    private static readonly Dictionary<string, Estimate[]> Published = new()
    {
        ["levin-segel"] = [new(0.49, 0.05), new(0.42, 0.02), new(0.23, 0.02), new(1.13, 0.02), new(0.83, 0.05), new(1.73, 0.05)],
        ["shnerb"] = [new(0.47, 0.05), new(0.48, 0.02), new(0.23, 0.02), new(1.16, 0.02), new(0.79, 0.05), new(1.75, 0.05)],
    };

    public static Figure Of(Summary summary, IReadOnlyList<CriticalLevel> levels)
    {
        int dimensions = summary.Points[0].Space?.Dimensions ?? 0;
        Estimate[] paper = dimensions == 2 ? Published.GetValueOrDefault(summary.Provenance?.ModelName ?? "", []) : [];
        int places = levels.Count + (paper.Length > 0 ? 1 : 0);
        Panel Of(string name)
        {
            List<Mark> marks = [];
            if (UniversalityClass.OfDirectedPercolation(name, dimensions) is { } known)
                marks.Add(Guide.AtY("directed percolation", Palette.Grey, known.Value, known.Error));
            marks.AddRange(levels.Select((level, place) =>
                new Points(level.Label + (level.IsEffective(name) ? ", effective" : ""), level.Colour, At(place, level[name]))
                { Shape = level.Shape, Size = 2.4, IsOpen = level.IsEffective(name) }));
            var published = paper.ElementAtOrDefault(Array.IndexOf(Names, name));
            if (published is not null)
                marks.Add(new Points("Bonachela et al.", Palette.Black, At(levels.Count, published)) { IsOpen = true });
            var sideBySide = new Axis("") { Minimum = -0.7, Maximum = places - 0.3, HasTicks = false };
            return new(sideBySide, new(""), marks) { Title = Vocabulary.Quantity(name), Aspect = 1 };
        }
        Panel[] panels = [.. Names.Where(name => levels.Any(level => level[name] is not null)).Select(Of)];
        const string Caption =
            "The universal quantities. Bars are one standard error, which includes the critical point's and that "
            + "of the choice of fit. An effective exponent is not shown to have reached its asymptotic value.";
        return new("exponents", Caption, panels)
        {
            Columns = panels.Length > 8 ? 5 : panels.Length > 6 ? 4 : 3,
            IsLettered = false,
        };
    }

    private static Datum[] At(int place, Estimate? estimate) =>
        estimate is null ? [] : [new(place, estimate.Value, estimate.Error)];
}
