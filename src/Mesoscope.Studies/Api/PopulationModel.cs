using Mesoscope.Models;
using Mesoscope.Studies.Experiments;
using Mesoscope.Studies.Files;
using Mesoscope.Studies.Toml;

namespace Mesoscope;

/// <summary>
/// A population model: the content of a model file. It is immutable, and its names are checked when a study runs it.
/// </summary>
public sealed class PopulationModel
{
    private static readonly Origin InCode = new("model");

    private PopulationModel(ModelFile file) => File = file;

    internal ModelFile File { get; }

    /// <summary>A model of individuals on patches, from reactions such as <c>"A + B -> 2 B : rate"</c>.</summary>
    public static PopulationModel FromReactions(params string[] reactions) =>
        Parse("").With("reactions", reactions.Select(reaction => new TomlValue(reaction, InCode)).ToArray());

    /// <summary>A built-in model, such as <c>"bugs"</c> or <c>"plankton"</c>.</summary>
    /// <exception cref="InputException">There is none of that name.</exception>
    public static PopulationModel BuiltIn(string name) => ModelFile.BuiltInNames.Contains(name)
        ? new(ModelFile.Find(name, ""))
        : throw new Origin().Error($"There is no built-in model \"{name}\".", Spelling.Suggest(name, ModelFile.BuiltInNames));

    /// <summary>The model in a file.</summary>
    /// <exception cref="InputException">The file cannot be read, or is no model.</exception>
    public static PopulationModel Load(string path) => new(ModelFile.Parse(TextFile.Read(path, Limits.FileBytes), path));

    /// <summary>The model in the text of a model file, which can say all that a model can.</summary>
    /// <exception cref="InputException">The text is no model.</exception>
    public static PopulationModel Parse(string toml) => new(ModelFile.Parse(toml, InCode.File!));

    /// <summary>A copy with a parameter added or changed.</summary>
    public PopulationModel WithParameter(string name, double value) => With($"parameters.{name}", value);

    /// <summary>A copy with a species added or changed.</summary>
    /// <param name="initial">Its uniform density at the start.</param>
    public PopulationModel WithSpecies(string name, double diffusion, double initial) =>
        With($"species.{name}.diffusion", diffusion).With($"species.{name}.initial", initial);

    /// <summary>The model as the text of a model file.</summary>
    public override string ToString() => File.Text;

    private PopulationModel With(string key, object content)
    {
        var document = File.Document.With(key, new(content, InCode));
        return new(ModelFile.Of(document, document.ToString()));
    }
}
