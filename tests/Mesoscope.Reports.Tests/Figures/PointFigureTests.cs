using Mesoscope.Models;
using Mesoscope.Reports.Charts;
using Mesoscope.Reports.Figures;
using Mesoscope.Studies.Files;

namespace Mesoscope.Reports.Tests.Figures;

internal sealed class PointFigureTests
{
    [Test]
    public void LevelsShareOneColourScaleThatReachesTheDenserOne()
    {
        var made = Synthetic.Pattern();
        var scales = Marks<Picture>(made, "snapshots").Select(picture => picture.Scale).ToList();
        Assert.That(scales, Has.Count.EqualTo(2).And.All.EqualTo(scales[0]));
        Assert.That(scales[0].Maximum, Is.EqualTo(made.Arrays[(0, "langevin-A")].Values.Max()).Within(1e-9));
    }

    [Test]
    public void ALineIsDrawnAsProfilesAndAWellMixedSystemNotAtAll()
    {
        Assert.That(
            Marks<Curve>(Synthetic.Pattern(dimensions: 1), "snapshots").Select(curve => curve.Data.Count),
            Is.EqualTo(new[] { 32, 32 }));
        Assert.That(
            FigureCatalog.Of(Synthetic.Pattern(dimensions: 0).Result).Select(figure => figure.Name),
            Has.None.EqualTo("snapshots"));
    }

    [Test]
    public void AVolumeIsShownByItsMiddleSlice() =>
        Assert.That(
            Plane.Of(
                new NpyArray([3, 3, 3], [.. Enumerable.Range(0, 27).Select(site => (double)site)]), new Space(3, 1, 3))!.Values,
            Is.EqualTo(Enumerable.Range(9, 9)));

    [Test]
    public void CoarseningAveragesBlocks() =>
        Assert.That(
            new Plane(4, [1, 2, 3, 4, 5, 6, 7, 8], 2, 1).Coarsened(2).Values, Is.EqualTo(new[] { 1.5, 3.5, 5.5, 7.5 }));

    [Test]
    public void SmoothingDampsAWaveByTheGaussiansTransform()
    {
        const double k = 2 * Math.PI * 4, deviation = 0.03;
        var wave =
            new Plane(64, [.. Enumerable.Range(0, 64 * 64).Select(site => 5 + Math.Cos(k * (site % 64 + 0.5) / 64))], 1, 1);
        var smooth = new Smoothing(deviation).Apply(wave, (100, 100));
        var expected = Enumerable.Range(20, 60)
            .Select(x => 5 + Math.Exp(-k * k * deviation * deviation / 2) * Math.Cos(k * (x + 0.5) / 100));
        Assert.That(smooth.Values[720..780], Is.EqualTo(expected).Within(1e-3));
    }

    [Test]
    public void IndividualsOffTheLatticeAreDotsWhereTheyStand()
    {
        var made = Synthetic.Pattern();
        made.Arrays[(0, "individual-A-positions")] = new NpyArray([2, 2], [0.7, 0.1, 0.2, 0.3]);
        Assert.That(
            Marks<Points>(made, "snapshots").SelectMany(dots => dots.Data),
            Is.EqualTo(new Datum[] { new(0.7, 0.1), new(0.2, 0.3) }));
    }

    [Test]
    public void TheBandOfASeriesIsTheErrorOfTheMean() =>
        Assert.That(
            Marks<Curve>(Synthetic.Pattern(), "series").SelectMany(curve => curve.Data).Select(datum => datum.Error),
            Is.Not.Empty.And.All.EqualTo(2));

    [Test]
    public void TheSpectrumHasItsTheoryAndItsWavelengthMarked()
    {
        var made = Synthetic.Pattern();
        Assert.That(
            Marks<Guide>(made, "spectrum").Select(guide => 2 * Math.PI / guide.Value).Order(),
            Is.EqualTo(new[] { 0.25, 0.26 }).Within(1e-12));
        Assert.That(
            Marks<Curve>(made, "spectrum").Select(curve => curve.Data.Max(datum => datum.Y)),
            Is.EqualTo(new[] { 40, 36, 44, 39.6 }).Within(1e-9));
    }

    [Test]
    public void ALevelKeepsItsColourWhereverItIsListed()
    {
        var made = Synthetic.Pattern();
        var point = made.Summary.Points[0];
        made.Summary = made.Summary with { Points = [point with { Levels = [.. point.Levels.Reverse()] }] };
        Assert.That(
            Marks<Curve>(made, "series").Select(curve => curve.Colour), Is.EqualTo(new[] { Palette.Vermilion, Palette.Blue }));
    }

    [Test]
    public void DefectsAreMarkedByTheirNeighbours()
    {
        var marks = Marks<Points>(Synthetic.Pattern(), "defects").DistinctBy(points => points.Label)
            .ToDictionary(points => points.Label, points => points.Data);
        Assert.That(
            marks["five or fewer neighbours"].Concat(marks["seven or more"]),
            Is.EqualTo(new Datum[] { new(0.25, 0.25), new(0.5, 0.25) }));
        Assert.That(marks["six neighbours"], Has.Count.EqualTo(14));
    }

    internal static IEnumerable<T> Marks<T>(Synthetic made, string figure) =>
        FigureCatalog.Of(made.Result).Single(each => each.Name == figure).Panels.SelectMany(panel => panel.Marks).OfType<T>();
}
