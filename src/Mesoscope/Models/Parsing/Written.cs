namespace Mesoscope.Models.Parsing;

/// <summary>A piece of text from a user, with the place where it was written.</summary>
internal sealed record Written(string Text, Origin Origin = default)
{
    /// <summary>The text in quotes, cut to a length that suits a message.</summary>
    public string Quoted => Text.Length <= 80 ? $"\"{Text}\"" : $"\"{Text[..77]}…\"";

    public static implicit operator Written(string text) => new(text);

    public static implicit operator Written(double number) => new(FormattableString.Invariant($"{number:R}"));
}
