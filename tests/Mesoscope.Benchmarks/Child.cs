using System.Diagnostics;

namespace Mesoscope.Benchmarks;

/// <summary>Runs other programs.</summary>
internal static class Child
{
    /// <summary>Runs an assembly that lies beside this one, and returns the words that it printed.</summary>
    public static string[] Assembly(string name, string[] arguments, bool withoutAvx512 = false)
    {
        var start = new ProcessStartInfo(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [Path.Combine(AppContext.BaseDirectory, $"{name}.dll"), .. arguments]);
        if (withoutAvx512)
            start.Environment["DOTNET_EnableAVX512"] = "0";
        return Run(start);
    }

    /// <summary>Runs a program, and returns the words that it printed.</summary>
    public static string[] Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        var complaint = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            : throw new InvalidOperationException($"{start.FileName} exited with {process.ExitCode}. {complaint.Result}");
    }
}
