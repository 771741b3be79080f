using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// What the second network reads. The first one's answers, for the slice and for its neighbours, are passed through the
/// rays again. That spreads what was seen in one place along each streak, and reaches the streaks of metal that is too
/// thin for the threshold or lies in another slice.
/// </summary>
internal sealed class RefinedInput : NetworkPlanes
{
    /// <summary>With a prior, more rays can be put in doubt: those that graze an edge cast the finest streaks.</summary>
    private const double TracePixels = 2;

    /// <summary>Stands for the distance of a missing neighbour.</summary>
    private const float MissingMm = 1000;

    private readonly Draft _draft;

    /// <param name="draft">It must have its <see cref="Draft.Input"/>.</param>
    /// <param name="around">Its neighbours.</param>
    /// <param name="space">It must outlive the planes.</param>
    public RefinedInput(Draft draft, Surroundings around, Workspace space)
        : base(draft.Body, NetworkLayout.Second, space)
    {
        _draft = draft;
        SizesMm = [(float)Slice.PixelMm, .. around.Neighbours.Select(one => (float?)one?.DistanceMm ?? MissingMm)];
        draft.Input!.Planes.CopyTo(Planes);
        draft.Input.HardeningHu.CopyTo(this[Plane.Hardening]);
        this[Plane.Best].CopyTo(this[Plane.Replaced]);
        draft.Prior.TissueHu.CopyTo(this[Plane.Best]);
        for (var k = 0; k < Neighbourhood.Count; k++)
        {
            SetNeighbour(k, around.Neighbours[k]?.Guess);
        }

        var slice = Slice.WithMoreMetal(draft.Prior.Metal.Above(Slice.Grid.Width, 0.5f));
        FitToOwnPrior(slice);
        if (!around.IsEmpty)
        {
            FitToNeighbours(slice, around);
        }

        Cover(draft.Prior.TissueHu, Plane.Mended, Plane.Replaced);
        this[Plane.Hardening].CopyFrom(draft.Prior.TissueHu, Slice.Lost);
        this[Plane.Inpainted].CopyFrom(draft.Prior.TissueHu, slice.Unreadable);
        this[Plane.Between].CopyFrom(draft.Prior.TissueHu, Slice.Lost);
        Slice.Metal.Or(Slice.Fringes).Paint(this[Plane.Kind], 0.5f);
        TensorPrimitives.MultiplyAdd(draft.Prior.Metal, 0.5f, this[Plane.Kind], this[Plane.Kind]);
        MeasureEnvelope(Plane.Inpainted, Plane.Between);
    }

    /// <summary>The size of a pixel, and the distance of each neighbour.</summary>
    public float[] SizesMm { get; }

    /// <summary>A missing neighbour is a copy of the slice.</summary>
    private void SetNeighbour(int k, Guess? guess)
    {
        Span<float> tissue = this[Plane.NeighbourTissue + k], scan = this[Plane.NeighbourScan + k];
        if (guess is null)
        {
            _draft.Prior.TissueHu.CopyTo(tissue);
            this[Plane.Scan].CopyTo(scan);
            _draft.Prior.Metal.CopyTo(this[Plane.NeighbourMetal + k]);
            return;
        }

        _draft.Window.Cut(guess.Tissue, tissue);
        _draft.Window.Cut(guess.Scan, scan);
        TensorPrimitives.Subtract(tissue, Attenuation.Water, tissue);
        TensorPrimitives.Subtract(scan, Attenuation.Water, scan);
        if (guess.Metal is not null)
        {
            _draft.Window.Cut(guess.Metal, this[Plane.NeighbourMetal + k]);
        }
    }

    private void FitToOwnPrior(MaskedSlice slice)
    {
        if (!slice.Metal.IsEmpty)
        {
            using var space = new Workspace();
            var solver = new RaySolver(slice, space, slice.Metal.Dilate(TracePixels));
            solver.Approach(_draft.Input!.SolvedHu, this[Plane.Best], SolverPass.FollowPrior);
            solver.Image.CopyTo(this[Plane.Inpainted]);
        }

        this[Plane.Inpainted].CopyTo(this[Plane.Between]);
    }

    /// <summary>Anatomy changes slowly along the patient, and streaks change fast.</summary>
    private void FitToNeighbours(MaskedSlice slice, Surroundings around)
    {
        using var space = new Workspace();
        var prior = space.Take(slice.Image.Pixels.Length).Span;
        var weights = Array.ConvertAll(around.Neighbours, one => (float)(1 / one?.DistanceMm ?? 0));
        for (var k = 0; k < weights.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(this[Plane.NeighbourTissue + k], weights[k] / weights.Sum(), prior, prior);
        }

        // Seen from above, a slanted ray through metal in another slice is still a ray through that metal.
        var solver = new RaySolver(slice, space, slice.Metal.Or(_draft.Window.Cut(around.Metal)).Dilate(TracePixels));
        if (slice.Metal.IsEmpty)
        {
            solver.Improve(SolverPass.PastTheEnd);
            TensorPrimitives.Subtract(solver.Image, Attenuation.Water, this[Plane.Inpainted]);
            this[Plane.Inpainted].CopyTo(this[Plane.Between]);
            MetalShadow.Of(solver.Trace, solver.Geometry, slice.Grid, this[Plane.Shadow]);
        }

        solver.Approach(this[Plane.Between], prior, SolverPass.FollowNeighbours);
        solver.Image.CopyTo(this[Plane.Between]);
    }
}
