using static System.FormattableString;

namespace Mesoscope.Studies.Running;

/// <summary>Costs to about two figures, for people to read.</summary>
internal static class Rounded
{
    public static string Seconds(double seconds) => seconds switch
    {
        < 100 => Invariant($"{Math.Max(Math.Ceiling(seconds), 1)} s"),
        < 6000 => Invariant($"{Math.Round(seconds / 60)} min"),
        < 200_000 => Invariant($"{seconds / 3600:F1} h"),
        _ => Invariant($"{seconds / 86400:N0} days"),
    };

    public static string Bytes(double bytes) =>
        bytes < 1e9 ? Invariant($"{Math.Ceiling(bytes / 1e6)} MB") : Invariant($"{bytes / 1e9:N1} GB");
}
