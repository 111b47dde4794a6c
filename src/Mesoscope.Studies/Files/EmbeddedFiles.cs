namespace Mesoscope.Studies.Files;

/// <summary>The text files that are embedded in this assembly under one prefix.</summary>
internal sealed class EmbeddedFiles(string prefix)
{
    public IReadOnlyList<string> Names { get; } =
    [
        .. typeof(EmbeddedFiles).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
            .Select(name => name[prefix.Length..]).Order(StringComparer.Ordinal),
    ];

    /// <summary>The text of a file, or null if there is none of that name.</summary>
    public string? Find(string name)
    {
        if (!Names.Contains(name))
            return null;
        using var reader = new StreamReader(typeof(EmbeddedFiles).Assembly.GetManifestResourceStream(prefix + name)!);
        return reader.ReadToEnd();
    }
}
