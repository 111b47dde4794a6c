using Mesoscope.Models;
using static System.FormattableString;

namespace Mesoscope.Studies.Files;

/// <summary>Opens the files that a user names, and turns every failure into a message with a cure.</summary>
internal static class InputFile
{
    /// <summary>The content of a file, or of a pipe, of at most <paramref name="limit"/> bytes.</summary>
    public static ArraySegment<byte> ReadBytes(string path, int limit)
    {
        var origin = new Origin(path);
        if (Directory.Exists(path))
            throw origin.Error("This is a folder.", "Name a file.");
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            long length = file.CanSeek ? file.Length : 0;
            if (length > limit)
                throw TooLarge(origin, limit);

            // A pipe or a device does not know its length, so the limit also holds while reading.
            var content = new MemoryStream((int)length);
            var buffer = new byte[1 << 16];
            for (int count; (count = file.Read(buffer)) > 0;)
            {
                if (content.Length + count > limit)
                    throw TooLarge(origin, limit);
                content.Write(buffer, 0, count);
            }
            return new(content.GetBuffer(), 0, (int)content.Length);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw origin.Error("There is no such file.", "Check the path.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw origin.Error($"The file cannot be read: {error.Message}", "Check its permissions.");
        }
    }

    private static InputException TooLarge(Origin origin, int limit) =>
        origin.Error(
            Invariant($"The file is larger than the limit of {limit / (double)(1 << 20):G4} MB."), "Give a smaller one.");
}
