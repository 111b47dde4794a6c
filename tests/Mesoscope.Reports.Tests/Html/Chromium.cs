using System.Diagnostics;

namespace Mesoscope.Reports.Tests.Html;

/// <summary>Opens a local page in headless Chromium, which is kept from calling any outside host.</summary>
internal static class Chromium
{
    private static readonly string[] Flags =
    [
        "--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--disable-quic", "--no-first-run", "--allow-file-access-from-files", "--enable-logging=stderr",
        "--virtual-time-budget=20000", "--dump-dom",
    ];

    /// <summary>The document after its scripts have run, and what they wrote to the console.</summary>
    public static async Task<(string Document, string[] Console)> Open(string page)
    {
        using var profile = new ScratchFolder();
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        string[] arguments = [.. Flags, .. sandbox, $"--user-data-dir={profile.Path}", new Uri(page).AbsoluteUri];
        var start = new ProcessStartInfo(Find(), arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using var browser = Process.Start(start)!;
        try
        {
            string[] output = await Task.WhenAll(browser.StandardOutput.ReadToEndAsync(), browser.StandardError.ReadToEndAsync())
                .WaitAsync(TimeSpan.FromMinutes(3));
            return (output[0], [.. output[1].Split('\n').Where(line => line.Contains(":CONSOLE", StringComparison.Ordinal))]);
        }
        finally
        {
            browser.Kill(entireProcessTree: true);
            await browser.WaitForExitAsync();
        }
    }

    private static string Find()
    {
        string? program = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists);
        if (program is null && Environment.GetEnvironmentVariable("CI") is null)
            Assert.Ignore("There is no chromium on the PATH.");
        return program ?? throw new FileNotFoundException("CI needs chromium on the PATH.");
    }
}
