namespace Mesoscope;

/// <summary>A model, an experiment or a data file cannot be used. The message names the place and the cure.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message)
        : base(message)
    {
    }
}
