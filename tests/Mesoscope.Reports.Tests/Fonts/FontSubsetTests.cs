using CsCheck;
using Mesoscope.Reports.Fonts;
using SkiaSharp;

namespace Mesoscope.Reports.Tests.Fonts;

internal sealed class FontSubsetTests
{
    [Test]
    public void TheFontHasTheSignsOfPhysics() =>
        Assert.That("αβγδεζηθκλμνξπρστφχψωΓΩ−×±∝∥⊥⟨⟩√…".Where(sign => Font.GlyphOf(sign) == 0), Is.Empty);

    [Test]
    public void ASubsetDrawsEachCharacterAsTheWholeFontDoes()
    {
        using var whole = Load(Font.File);
        // Accented letters and many Greek capitals are made of other glyphs.
        foreach (char[] signs in Gen.Char[' ', '\u045F'].Where(sign => Font.GlyphOf(sign) != 0).Array[1, 30].Cases(30))
        {
            using var subset = Load(FontSubset.Of(new string(signs)));
            Assert.That(signs.Select(sign => Shape(subset, sign)), Is.EqualTo(signs.Select(sign => Shape(whole, sign))));
        }
    }

    [Test]
    public void WidthsAreThoseThatSkiaFinds()
    {
        const string text = "Wavelength λ = 0.122 ± 0.001";
        using var font = Load(Font.File);
        ushort[] glyphs = font.Typeface.GetGlyphs(text);
        Assert.That(Font.Width(text), Is.EqualTo(font.MeasureText(glyphs) / font.Size).Within(1e-3));
    }

    [Test]
    public void TheGlyphsOfALabelTakeAFewKilobytes() =>
        Assert.That(FontSubset.Of("structure factor S(k) 0123456789"), Has.Length.LessThan(5000));

    private static SKFont Load(byte[] file) =>
        new(SKTypeface.FromData(SKData.CreateCopy(file)), 256) { Hinting = SKFontHinting.None, LinearMetrics = true };

    private static string Shape(SKFont font, char sign)
    {
        ushort glyph = font.GetGlyph(sign);
        using var path = font.GetGlyphPath(glyph);
        return $"{font.MeasureText([glyph])} {path.ToSvgPathData()}";
    }
}
