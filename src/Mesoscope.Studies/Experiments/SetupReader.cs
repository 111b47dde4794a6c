using Mesoscope.Models;
using Mesoscope.Models.Parsing;
using Mesoscope.Studies.Toml;

namespace Mesoscope.Studies.Experiments;

/// <summary>Reads the tables that tell an engine what to run: parameters, initial, space and langevin.</summary>
internal static class SetupReader
{
    public static Setup Read(ExperimentSource source, Section root)
    {
        Section initial = root.Table("initial");
        Model model = WithInitial(WithParameters(source.Model.Definition, root.Table("parameters")), initial).Resolve();
        Space space = SpaceReader.Read(root.Table("space"), model);
        return new(model, space, StartReader.Read(initial, model, space, source.Folder),
            ReadIntegration(root.Table("langevin"), model, space));
    }

    /// <summary>The place of a name in a list, in any spelling.</summary>
    /// <param name="what">"species" or "parameter".</param>
    public static int IndexOf(Written name, IEnumerable<string> names, string what) =>
        names.Select(Names.Canonical).ToList().IndexOf(Names.Canonical(name.Text)) is >= 0 and var index
            ? index
            : throw name.Origin.Error($"The model has no {what} {name.Quoted}.", Spelling.Suggest(name.Text, names));

    private static ModelDefinition WithParameters(ModelDefinition model, Section table)
    {
        var parameters = model.Parameters.ToList();
        if (parameters.All(parameter => parameter.Name.Text != ParameterScope.Volume))
            parameters.Add(new(ParameterScope.Volume, 1));
        foreach (string key in table.Keys)
        {
            int index = IndexOf(new(key, table.OriginOf(key)), parameters.Select(parameter => parameter.Name.Text), "parameter");
            parameters[index] = parameters[index] with { Value = table.Formula(key)! };
        }
        return model with { Parameters = [.. parameters] };
    }

    /// <summary>Densities go into the model, since they also choose the steady state that the noise is taken at.</summary>
    private static ModelDefinition WithInitial(ModelDefinition model, Section table)
    {
        var species = model.Species.IsEmpty
            ? [.. model.Resolve().Species.Select(one => new SpeciesDefinition(one.Name))]
            : model.Species.ToArray();
        foreach (string key in table.Keys)
        {
            int index = IndexOf(new(key, table.OriginOf(key)), species.Select(one => one.Name.Text), "species");
            if (!table.IsTable(key))
                species[index] = species[index] with { Initial = table.Formula(key) };
        }
        return model with { Species = [.. species] };
    }

    private static Integration ReadIntegration(Section table, Model model, Space space) => new(
        table.Allow("dt", "scheme", "integrator", "clipped").Positive("dt") ?? DefaultStep(model, space),
        table.Choice<Scheme>("scheme") ?? Scheme.Strang,
        table.Choice<Integrator>("integrator") ?? Integrator.Rk4)
    {
        Clipped = [.. (table.Texts("clipped") ?? [])
            .Select(name => IndexOf(name, model.Species.Select(species => species.Name), "species"))],
        Origin = table.OriginOf("dt"),
    };

    /// <summary>
    /// 0.1, or the next of 0.05, 0.02, 0.01, … that resolves the hopping, and the reactions at the start, at the steady state
    /// and on empty ground. A splitting errs by the growth rate on empty ground, even where crowding cancels it.
    /// </summary>
    private static double DefaultStep(Model model, Space space)
    {
        var meanField = new MeanField(model, space);
        double hopping = model.Species.Max(species => Enumerable.Range(0, space.Dimensions)
            .Sum(axis => species.HopRate(axis, 1, space.Spacing) + species.HopRate(axis, -1, space.Spacing)));
        double[][] states = [meanField.Initial, meanField.SteadyState ?? meanField.Initial, meanField.Extinction()];
        double fastest = states.Select(meanField.Flow.FastestRate).Where(rate => rate < 1e12).DefaultIfEmpty(0).Max();
        double longest = Math.Min(0.8 / hopping, 0.25 / fastest);
        return Enumerable.Range(1, 30)
            .SelectMany(decade => new[] { 1 / Math.Pow(10, decade), 5 / Math.Pow(10, decade + 1), 2 / Math.Pow(10, decade + 1) })
            .FirstOrDefault(step => step <= longest, 0.1);
    }
}
