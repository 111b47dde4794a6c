using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mesoscope.Reports.Tests.Html;

/// <summary>The density of the result grows from zero in five frames, and the second level has twice the first one's.</summary>
[Category("Browser")]
internal sealed class PlayerTests
{
    private static readonly string[] Screens = ["phone", "desktop"];

    private string document = "";
    private string[] console = [];

    [OneTimeSetUp]
    public async Task VisitTheReport()
    {
        using var folder = new ScratchFolder();
        Report.Write(Synthetic.Pattern().Result, folder.Path);
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Html", "visit.html"), folder["visit.html"]);
        (document, console) = await Chromium.Open(folder["visit.html"]);
    }

    [Test]
    public void NothingIsWrittenToTheConsole() => Assert.That(console, Is.Empty);

    [TestCaseSource(nameof(Screens))]
    public void TheSliderAndTheButtonMoveTheClock(string screen)
    {
        string[] expected =
        [
            "opened: t = 60, Play", "dragged: t = 30, Play", "played: t = 60, Play", "restarted: t = 0, Pause",
            "paused: t = 15, Play",
        ];
        Assert.That(On(screen).Seen.Select(view => $"{view.Key}: {view.Value.Clock}, {view.Value.Button}"), Is.EqualTo(expected));
    }

    [TestCaseSource(nameof(Screens))]
    public void EachLevelShowsItsFrameOfThatTime(string screen)
    {
        var seen = On(screen).Seen;
        string[] byTime = ["restarted", "paused", "dragged", "played"];
        Assert.That(byTime.Select(view => seen[view].Brightness[1]), Is.Ordered.And.Unique);
        Assert.That(seen["opened"].Brightness, Is.Ordered.And.Unique.And.EqualTo(seen["played"].Brightness));
    }

    [TestCaseSource(nameof(Screens))]
    public void ThePageFitsAndNeedsNoOtherFile(string screen)
    {
        var visit = On(screen);
        var expected = new Visit(visit.Seen, IsSideBySide: true, Overflow: 0, BrokenImages: 0, OtherFiles: 0, Font: "loaded");
        Assert.That(visit, Is.EqualTo(expected));
    }

    private Visit On(string screen)
    {
        string title = Regex.Match(document, "<title>(.*)</title>").Groups[1].Value;
        return JsonSerializer.Deserialize<Dictionary<string, Visit>>(title)![screen];
    }

    internal sealed record View(string Clock, string Button, double[] Brightness);

    internal sealed record Visit(
        Dictionary<string, View> Seen, bool IsSideBySide, int Overflow, int BrokenImages, int OtherFiles, string Font);
}
