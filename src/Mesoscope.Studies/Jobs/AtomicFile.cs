namespace Mesoscope.Studies.Jobs;

/// <summary>Writes a file so that, whatever happens, its path holds either the old content or all of the new.</summary>
internal static class AtomicFile
{
    /// <summary>Writes UTF-8 without a byte-order mark.</summary>
    /// <inheritdoc cref="Write"/>
    public static void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    /// <summary>Makes the file's folder if need be. <paramref name="write"/> may seek, read back and close its stream.</summary>
    /// <exception cref="RunFailedException">The disk is full, or the file cannot be written for another reason.</exception>
    public static void Write(string path, Action<Stream> write) => Disk.Writing(path, () =>
    {
        string draft = DraftOf(path);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        try
        {
            using (FileStream stream = new(draft, FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite, Disk.BufferSize))
                write(stream);
            using (var handle = File.OpenHandle(draft, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
                RandomAccess.FlushToDisk(handle);
            File.Move(draft, path, overwrite: true);
        }
        catch
        {
            File.Delete(draft);
            throw;
        }
    });

    /// <summary>Removes a file, if it is there, with the draft that a killed writer may have left.</summary>
    public static void Delete(string path) => Disk.Writing(path, () =>
    {
        foreach (string file in new[] { path, DraftOf(path) }.Where(File.Exists))
            File.Delete(file);
    });

    // The name is fixed, so that the next write clears away what a killed one left.
    private static string DraftOf(string path) => path + ".tmp";
}
