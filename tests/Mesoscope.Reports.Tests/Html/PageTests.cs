using System.Net;
using System.Text.RegularExpressions;
using Mesoscope.Reports.Html;
using Mesoscope.Studies.Results;
using static Mesoscope.Reports.Tests.Synthetic;

namespace Mesoscope.Reports.Tests.Html;

internal sealed class PageTests
{
    [Test]
    public void TheVerdictsComeFirstInPlainWords()
    {
        string text = Text(Pattern().Summary);
        string[] inOrder =
        [
            "langevin and individual agree on density; they are undecided on wavelength.",
            "langevin is 1.0 ± 0.7% above individual (101.0 ± 0.5 against 100.0 ± 0.5), within the tolerance of 5%.",
            "times the replicas would decide",
            "shows a Turing pattern",
            "hexagonal order",
            "linear theory",
            "The kernel was cut",
            "The seed was 7",
        ];
        Assert.That(inOrder.Select(words => text.IndexOf(words, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
    }

    [Test]
    public void ASweepCountsItsVerdictsAndSaysWhereRunsBrokeDown() =>
        Assert.That(
            Text(Sweep(Numbers("parameters.V", 1, 2, 3, 4, 5, 6)).Summary),
            Does.Contain("agree at 2 points, inconclusive at 4 points")
                .And.Contain("diverged at 1 point")
                .And.Contain("It ended as Failed. At parameters.V = 6."));

    [Test]
    public void EvenAFilmOfPureNoiseCanBeMailed()
    {
        var (made, random) = (Pattern(), new Random(1));
        made.Tables.Clear();
        foreach (string level in new[] { "individual", "langevin" })
            made.Arrays[(0, $"{level}-A-frames")] =
                new([30, 256, 256], [.. Enumerable.Range(0, 30 << 16).Select(_ => random.NextDouble())]);
        Assert.That(Player.Of(made.Result).ToString(), Has.Length.InRange(1_000_000, 2_300_000));
    }

    private static string Text(Summary summary) =>
        WebUtility.HtmlDecode(Regex.Replace(Page.Of(summary, Fragment.Empty, []).ToString(), "<[^>]*>", ""));
}
