using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Figures;
using Mesoscope.Reports.Html;
using Mesoscope.Studies.Jobs;
using Mesoscope.Studies.Results;

namespace Mesoscope.Reports;

/// <summary>Turns a stored result into <c>figures/</c> and <c>report.html</c>.</summary>
internal static class Report
{
    public const string FileName = "report.html";

    /// <exception cref="RunFailedException">A file cannot be written.</exception>
    public static void Write(StoredResult result, string folder)
    {
        // The result is read on this thread alone, while others draw the figures that are ready.
        Task<DrawnFigure>[] drawings =
            [.. FigureCatalog.Of(result).Select(figure => Task.Run(() => DrawnFigure.Of(figure, result.Summary.Figures)))];
        var player = Player.Of(result);
        var figures = Task.WhenAll(drawings).GetAwaiter().GetResult();
        FigureFolder.Replace(Path.Combine(folder, "figures"), figures);
        AtomicFile.WriteText(Path.Combine(folder, FileName), Page.Of(result.Summary, player, figures).ToString());
    }
}
