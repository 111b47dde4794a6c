using Mesoscope.Levels;
using Mesoscope.Measurement;
using Mesoscope.Models;
using Mesoscope.Studies.Results;

namespace Mesoscope.Studies.Running;

/// <summary>In a sweep over <c>langevin.dt</c>: the limit of each quantity as dt → 0, the error at each dt, and its order.</summary>
internal static class StepErrors
{
    private const string Step = "langevin.dt";

    public static IEnumerable<Table> Of(IReadOnlyList<PointResult> points)
    {
        var series =
            from point in points
            from step in point.Settings.Where(setting => setting.Key == Step)
            from level in point.Levels.Where(level => level.Name != Level.Individual.Name())
            from quantity in level.Quantities.Where(quantity => quantity.Value.Estimate is not null && QuantityNames.All.Contains(quantity.Key))
            group (Dt: step.Number!.Value, Value: quantity.Value.Estimate!)
                by (Other: point.Settings.FirstOrDefault(setting => setting.Key != Step), Level: level.Name, Quantity: quantity.Key);

        foreach (var runs in series)
        {
            if (Convergence.Of([.. runs]) is not var (limit, order))
                continue;
            var (other, level, quantity) = runs.Key;
            Table errors = new("step-error", "level", "quantity", "dt", "error", "uncertainty");
            Table orders = new("step-order", "level", "quantity", "order", "error", "limit", "limit_error");
            foreach (var (dt, value) in runs)
                errors.Add(level, quantity, dt, value.Value - limit.Value, double.Hypot(value.Error, limit.Error));
            orders.Add(level, quantity, order.Value, order.Error, limit.Value, limit.Error);
            yield return errors.LedBy(other.Key is null ? [] : [other]);
            yield return orders.LedBy(other.Key is null ? [] : [other]);
        }
    }
}
