using System.Text;
using Mesoscope.Studies.Files;

namespace Mesoscope.Studies.Tests.Files;

internal sealed class TextFileTests
{
    private const string Text = "größe = 2 # µm – “quoted”\nb = 1\n";

    [Test]
    public void EveryEncodingAndLineEndGivesTheSameText(
        [Values(65001, 1200, 1201, 1252)] int codePage, [Values] bool hasMark, [Values("\n", "\r\n", "\r")] string lineEnd)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes = [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text.ReplaceLineEndings(lineEnd))];
        Assert.That(TextFile.Decode(bytes, default), Is.EqualTo(Text));
    }

    [Test]
    public void BinaryDataIsRefused()
    {
        var bytes = new byte[4096];
        new Random(1).NextBytes(bytes);
        Assert.That(
            () => TextFile.Decode(bytes, default), Throws.TypeOf<InputException>().With.Message.Contains("not a text file"));
    }

    [Test]
    public void MissingFilesFoldersAndOversizedFilesAreNamed()
    {
        string file = typeof(TextFileTests).Assembly.Location;
        Assert.That(() => TextFile.Read(file + ".none"), Throws.TypeOf<InputException>().With.Message.Contains("no such file"));
        Assert.That(() => TextFile.Read(Path.GetTempPath()), Throws.TypeOf<InputException>().With.Message.Contains("folder"));
        Assert.That(() => TextFile.Read(file, limit: 100), Throws.TypeOf<InputException>().With.Message.Contains("limit"));
    }
}
