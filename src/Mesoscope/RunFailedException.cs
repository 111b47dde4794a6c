namespace Mesoscope;

/// <summary>
/// A run could not be finished, for example after a numerical blow-up. The message gives the cause and the cure.
/// </summary>
public sealed class RunFailedException : Exception
{
    internal RunFailedException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
