using System.Runtime.CompilerServices;
using Mesoscope.Fields.Kernels;
using Mesoscope.Fields.Schemes;
using Mesoscope.Models;
using Mesoscope.Sampling;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields.Chemical;

/// <summary>Takes the passes of a step over the active region, batch by batch, on a team of threads.</summary>
internal sealed class ChemicalStepper
{
    private readonly FieldState state;
    private readonly Neighbourhood[] neighbourhoods;
    private readonly ChemicalBatch[] batches;
    private readonly Team team;
    private readonly RandomStream edgeRandom = new(0);
    private Pass pass;
    private double h;
    private ulong seed;

    public ChemicalStepper(Setup setup, ChemicalEquation equation, FieldState state, int threads)
    {
        var lattice = state.Lattice;
        int size = Team.SizeFor(lattice.Packs / Batch.MostPacks, threads);
        int[][] faces = [.. Enumerable.Range(0, lattice.Dimensions).Select(axis => Face(lattice, axis))];
        var terms =
            setup.Model.Reactions.SelectMany(reaction => reaction.Rate.Fold().Variables()).OfType<Neighbours>().Distinct();
        (this.state, team, Ceiling) = (state, new(size, Work), Math.Min(1e20 * Math.Max(1, state.LargestStart), 1e150));
        Bonds = [.. state.Fields.Select(field => new BondNoise(setup.Model, field, lattice, faces))];
        neighbourhoods = [.. terms.Select(term => new Neighbourhood(term, new Convolution(term.Kernel, lattice, size)))];
        batches = [.. Enumerable.Range(0, size)
            .Select(thread => new ChemicalBatch(setup, equation, state, Bonds, neighbourhoods, thread))];
    }

    private enum Pass { Bonds, Predict, Correct }

    /// <summary>For each species.</summary>
    public BondNoise[] Bonds { get; }

    /// <summary>A density beyond this has overflowed.</summary>
    public double Ceiling { get; }

    /// <summary>Where ρ* is kept for its non-local terms. The field must have stages.</summary>
    public static PackBuffer Guess(Field field) => field.Stage(2);

    /// <summary>Works out a step into each field's next buffer.</summary>
    [MethodImpl(Hot)]
    public Findings Try(double length, ulong stepSeed)
    {
        (h, seed) = (length, stepSeed);
        bool touchesEdge = state.Region.TouchesEdge && state.Lattice.Dimensions > 0;
        foreach (var field in touchesEdge ? state.Fields : [])
            state.Lattice.FillGhosts(field.Now, field.Transport.Ghosts);
        Run(Pass.Bonds);
        if (state.Lattice.Space.Boundary == Boundary.Absorbing)
            edgeRandom.Reseed(~seed);
        foreach (var noise in touchesEdge ? Bonds : [])
            noise.CloseEdges(h, edgeRandom);
        Run(Pass.Predict);
        if (neighbourhoods.Length > 0)
            Run(Pass.Correct);

        Findings all = default;
        foreach (var batch in batches)
            all.Add(batch.TakeFindings());
        return all;
    }

    private static int[] Face(Lattice lattice, int axis)
    {
        int stride = lattice.Space.Stride(axis);
        return [.. Enumerable.Range(0, lattice.Space.Sites / lattice.Cells)
            .Select(index => lattice.PositionOf(index / stride * stride * lattice.Cells + index % stride))];
    }

    [MethodImpl(Hot)]
    private void Run(Pass next)
    {
        pass = next;
        foreach (var (term, convolution) in pass == Pass.Bonds ? [] : neighbourhoods)
        {
            var field = state.Fields[term.Species];
            convolution.Prepare(pass == Pass.Predict ? field.Now : Guess(field), state.Region.Sites.Length);
        }
        team.Run((state.Region.Sites.Length + Batch.MostPacks - 1) / Batch.MostPacks);
    }

    [MethodImpl(Hot)]
    private void Work(int thread, int batch)
    {
        if (pass == Pass.Bonds)
            batches[thread].DrawBonds(batch, h, seed);
        else if (pass == Pass.Predict)
            batches[thread].Predict(batch, h, seed, Ceiling);
        else
            batches[thread].Correct(batch, h, Ceiling);
    }
}
