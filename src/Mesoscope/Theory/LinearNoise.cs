// The linear-noise approximation: van Kampen, Can. J. Phys. 39, 551 (1961).
using MathNet.Numerics.LinearAlgebra;
using Mesoscope.Levels;
using Mesoscope.Models;

namespace Mesoscope.Theory;

/// <summary>
/// The stationary structure factor under weak noise, without shot noise, from A C + C Aᵀ + B = 0 at each k. Taking the Poisson
/// part diag(ρ) out of C cancels the noise of hopping exactly, and leaves B = Σ flux · ν νᵀ + J diag(ρ) + diag(ρ) Jᵀ.
/// </summary>
internal sealed class LinearNoise
{
    /// <summary>The equation is solved as one linear system, whose size is the square of this.</summary>
    private const int MostSpecies = 8;

    private readonly Model model;
    private readonly Space space;
    private readonly Level level;
    private readonly LinearTheory theory;
    private readonly Matrix<double> noise;

    private LinearNoise(Model model, Space space, Level level, LinearTheory theory)
    {
        (this.model, this.space, this.level, this.theory) = (model, space, level, theory);
        int count = model.Species.Length;
        noise = level == Level.Langevin
            ? CreateMatrix.DenseOfDiagonalArray<double>(
                [.. LangevinEquation.Minimal(model, space).Variances.Select(own => model.V * own.Evaluate(theory.ValueOf))])
            : CreateMatrix.Dense(count, count,
                (i, j) => model.Reactions.Sum(one => one.Flux.Evaluate(theory.ValueOf) * one.Change(i) * one.Change(j)));
    }

    /// <summary>
    /// The peak of the order parameter's spectrum at k > 0, or null if it has none above its value at long waves.
    /// </summary>
    public Peak? Peak
    {
        get
        {
            var range = (theory.Wavenumbers.Low, High: Math.Min(theory.Wavenumbers.High, Math.PI / space.Spacing));
            return range.High > range.Low
                && Theory.Peak.Of(k => StructureFactor(k)[Model.OrderParameter], range) is { Height: > 0 } peak
                && peak.Height > StructureFactor(range.Low)[Model.OrderParameter] ? peak : null;
        }
    }

    /// <summary>
    /// Null for a level without noise, without a stable populated state, or with a flow, which has no one S(|k|).
    /// </summary>
    public static LinearNoise? Of(Model model, Space space, Level level) =>
        level != Level.Deterministic && space.Dimensions > 0 && model.Species.Length <= MostSpecies
        && Availability.Obstacle(Level.FullLangevin, model, space) is var obstacle
        && (level == Level.Langevin || obstacle is null)
        && model.Species.All(species => species.Velocity.Take(space.Dimensions).All(speed => speed == 0))
        && LinearTheory.Of(model, space, fromReactions: level != Level.Langevin) is { IsStable: true } theory
            ? new(model, space, level, theory)
            : null;

    /// <summary>
    /// S(k) of each species; NaN where the level's own transport leaves that wave unstable, or the species is absent.
    /// </summary>
    public double[] StructureFactor(double k)
    {
        var (jacobian, densities) = (theory.Jacobian(k), CreateMatrix.DenseOfDiagonalArray(theory.SteadyState));
        var a = jacobian - CreateMatrix.DenseOfDiagonalArray<double>([.. model.Species.Select(species => Damping(species, k))]);
        if (!(LinearTheory.LargestRealPart(a.ToComplex()) < 0))
            return [.. theory.SteadyState.Select(_ => double.NaN)];

        var b = level == Level.Langevin ? noise : noise + jacobian * densities + densities * jacobian.Transpose();
        var one = CreateMatrix.DenseIdentity<double>(a.RowCount);
        var covariance = (one.KroneckerProduct(a) + a.KroneckerProduct(one)).Solve(-CreateVector.Dense(b.ToColumnMajorArray()));
        return [.. theory.SteadyState.Select((density, species) => covariance[species * (a.RowCount + 1)] / density)];
    }

    /// <summary>
    /// The rate at which transport damps a wave: by Gaussian jumps at rate 1, or by hops, averaged over directions.
    /// </summary>
    private double Damping(Species species, double k)
    {
        if (level == Level.Individual && model.Habitat == Habitat.OffLattice)
            return -double.ExpM1(-species.Diffusion * k * k);
        double x = k * space.Spacing;
        double meanCosine = space.Dimensions switch
        {
            1 => Math.Cos(x),
            2 => MathNet.Numerics.SpecialFunctions.BesselJ(0, x),
            _ => Math.Sin(x) / x
        };
        return species.Diffusion * (x < 1e-3 ? k * k : 2 * space.Dimensions * (1 - meanCosine) / (space.Spacing * space.Spacing));
    }
}
