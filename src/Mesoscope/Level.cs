namespace Mesoscope;

/// <summary>A level of description of one model.</summary>
public enum Level
{
    /// <summary>The exact stochastic process of the individuals.</summary>
    Individual,

    /// <summary>The minimal Langevin equation, with independent square-root noise for each species.</summary>
    Langevin,

    /// <summary>The chemical Langevin equation, with one noise for each reaction and each bond.</summary>
    FullLangevin,

    /// <summary>The reaction–diffusion equation without noise.</summary>
    Deterministic,
}
