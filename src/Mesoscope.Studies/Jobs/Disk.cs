namespace Mesoscope.Studies.Jobs;

/// <summary>Turns the file system's refusals into errors that name the file and the cure.</summary>
internal static class Disk
{
    public const int BufferSize = 1 << 16;

    /// <exception cref="RunFailedException">The file system refused.</exception>
    public static void Writing(string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cure = IsFull(error) ? "The disk or your quota is full: free some space" : "Mend that";
            throw new RunFailedException(
                $"Cannot write {path} ({error.Message.TrimEnd('.')}). {cure} and run the command again; what was stored is kept.",
                error);
        }
    }

    /// <exception cref="RunFailedException">The file system refused.</exception>
    public static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new RunFailedException(
                $"Cannot read {path} ({error.Message.TrimEnd('.')}). Mend that and run the same command again.", error);
        }
    }

    /// <summary>Opens a file that another process may be writing.</summary>
    public static FileStream OpenRead(string path, int bufferSize = BufferSize) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize);

    /// <summary>The matching files in order of name; none if there is no such folder.</summary>
    public static string[] Files(string folder, string pattern) => Reading<string[]>(folder, () =>
        Directory.Exists(folder) ? [.. Directory.GetFiles(folder, pattern).Order(StringComparer.Ordinal)] : []);

    // ENOSPC, EDQUOT on Linux and on macOS, and Windows' ERROR_DISK_FULL.
    private static bool IsFull(Exception error) => error.HResult is 28 or 122 or 69 or unchecked((int)0x80070070);
}
