using Mesoscope.Levels;
using Mesoscope.Models;

namespace Mesoscope.Studies.Explaining;

/// <summary>The equations of a model's field levels, as text and as LaTeX.</summary>
internal sealed class EquationText(Model model, Space space)
{
    private readonly FormulaPrinter text = new(model), latex = new(model, isLatex: true);
    private readonly MeanField meanField = new(model, space);

    private IEnumerable<int> AllSpecies => Enumerable.Range(0, model.Species.Length);

    /// <summary>Why the model has no minimal equation, or null if it has one.</summary>
    public static string? Refusal(Model model, Space space)
    {
        try
        {
            LangevinEquation.Minimal(model, space);
            return null;
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }

    public IEnumerable<Passage> Passages()
    {
        string? refusal = Refusal(model, space);
        var variances =
            (refusal is null ? LangevinEquation.Minimal(model, space) : LangevinEquation.Deterministic(model, space)).Variances
            .Select((variance, species) => model.Species[species].Variance ?? variance).ToArray();
        yield return new(
            refusal is null ? "Equations (langevin; deterministic has no η)" : "Equations (deterministic)",
            [.. AllSpecies.Select(species => Plain(species, variances[species])), .. refusal is null ? [] : new[] { refusal }]);
        yield return new(
            "LaTeX", ["\\begin{align}", .. AllSpecies.Select(species => Latex(species, variances[species])), "\\end{align}"]);
        if (Availability.Obstacle(Level.FullLangevin, model, space) is not null)
            yield break;
        yield return new("Noise of full-langevin (covariances)", [.. FullNoise()]);
        if (refusal is null)
            yield return new("What the minimal form drops", [.. Dropped(variances)]);
    }

    private string Name(int species) => model.Species[species].Name;

    private string Plain(int species, Formula variance) =>
        $"∂{Name(species)}/∂t = {text.Print(meanField.Drifts[species])}{Transport(species, text, " ∇²", " ∂")}"
        + (Polynomial.Of(variance.Fold()).Terms.IsEmpty ? "" : $" + sqrt({text.Print(variance)}) η_{Name(species)}");

    private string Latex(int species, Formula variance) =>
        $"  \\partial_t {latex.Name(Name(species))} &= {latex.Print(meanField.Drifts[species])}"
        + Transport(species, latex, "\\, \\nabla^2 ", "\\, \\partial")
        + (Polynomial.Of(variance.Fold()).Terms.IsEmpty
            ? ""
            : $" + \\sqrt{{{latex.Print(variance)}}}\\, \\eta_{{{latex.Name(Name(species))}}}")
        + (species < model.Species.Length - 1 ? " \\\\" : "");

    private string Transport(int index, FormulaPrinter printer, string laplacian, string partial)
    {
        Species species = model.Species[index];
        string name = printer.Name(species.Name);
        var flows = species.Velocity.Take(space.Dimensions).Select((speed, axis) =>
            speed == 0 ? "" : $" {(speed > 0 ? '-' : '+')} {printer.Number(Math.Abs(speed))}{partial}_{"xyz"[axis]} {name}");
        return (species.Diffusion > 0 && space.Dimensions > 0 ? $" + {printer.Number(species.Diffusion)}{laplacian}{name}" : "")
            + string.Concat(flows);
    }

    private IEnumerable<(int First, int Second)> Pairs() =>
        AllSpecies.SelectMany(first => AllSpecies.Skip(first).Select(second => (first, second)));

    private IEnumerable<string> FullNoise()
    {
        foreach (var (first, second) in Pairs())
        {
            var covariance = Polynomial.Sum(model.Reactions.SelectMany(
                one => Polynomial.Of(one.Change(first) * (double)one.Change(second) * one.Flux).Terms));
            if (!covariance.Terms.IsEmpty)
                yield return $"{Name(first)} with {Name(second)}: ({text.Print(covariance)}) / V";
        }
        foreach (var species in model.Species.Where(species => species.Diffusion > 0 && space.Dimensions > 0))
            yield return $"{species.Name}, conserved: ∇·(sqrt({text.Number(2 * species.Diffusion)} * {species.Name} / V) ξ)";
    }

    private IEnumerable<string> Dropped(Formula[] variances)
    {
        foreach (var (first, second) in Pairs())
        {
            var covariance = Polynomial.Of(LangevinEquation.PoissonCovariance(model, first, second));
            if (first != second && !covariance.Terms.IsEmpty)
                yield return $"The cross-correlation of {Name(first)} and {Name(second)}, ({text.Print(covariance)}) / V.";
            else if (first == second && (model.Species[first].Variance is not null
                || covariance.Terms.Any(term => term.Over(new Density(first)).ToFormula().Variables().Any())))
                yield return $"The variance of {Name(first)} is ({text.Print(covariance)}) / V, "
                    + $"and is replaced by {text.Print(variances[first])}.";
        }
        yield return "Shot noise and the conserved noise of hopping: counts are Poisson samples of the field.";
    }
}
