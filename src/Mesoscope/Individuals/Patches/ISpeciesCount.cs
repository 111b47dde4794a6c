namespace Mesoscope.Individuals.Patches;

/// <summary>Tells the compiler the number of species, so that it unrolls the loops over them.</summary>
internal interface ISpeciesCount
{
    /// <summary>The same number, but as a constant where the type stands for one.</summary>
    static abstract int Of(int species);
}

internal readonly struct OneSpecies : ISpeciesCount
{
    public static int Of(int species) => 1;
}

internal readonly struct TwoSpecies : ISpeciesCount
{
    public static int Of(int species) => 2;
}

internal readonly struct ThreeSpecies : ISpeciesCount
{
    public static int Of(int species) => 3;
}

internal readonly struct ManySpecies : ISpeciesCount
{
    public static int Of(int species) => species;
}
