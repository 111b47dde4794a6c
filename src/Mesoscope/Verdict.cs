namespace Mesoscope;

/// <summary>Where the 95% interval of a difference lies with respect to the tolerance.</summary>
public enum Verdict
{
    /// <summary>It lies inside.</summary>
    Agree,

    /// <summary>It lies outside.</summary>
    Differ,

    /// <summary>It straddles the tolerance, or a value is missing.</summary>
    Inconclusive,
}
