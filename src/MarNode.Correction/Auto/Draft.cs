using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>A slice, cut to its body and corrected as far as it can be without its neighbours.</summary>
internal sealed class Draft : IDisposable
{
    private readonly Workspace _space = new();

    /// <param name="source">The slice, which need have no metal of its own.</param>
    /// <param name="first">The first network, or null to go without.</param>
    /// <param name="wanted">Pixels that the window must hold besides the body and its metal.</param>
    public Draft(MetalSlice source, Network? first, Mask? wanted = null)
    {
        Source = source;
        var whole = MaskedSlice.Of(source);
        Window = whole.BodyWindow(NetworkInput.SideStep, wanted);
        Body = whole.Crop(Window);
        HasTissue = !Body.Readable.Erode(1).IsEmpty;
        Unfamiliar = HasTissue && first is not null ? TrainingRange.WhyOutside(whole) : null;
        if (HasTissue && first is not null && Unfamiliar is null)
        {
            Input = new NetworkInput(Body, _space);
            Prior = source.Metal.IsEmpty
                ? NetworkOutput.Of(Input[Plane.Scan], _space)
                : first.Run(Input.Planes, Body.Grid, [(float)Body.PixelMm], _space);
        }
    }

    public MetalSlice Source { get; }

    public Window Window { get; }

    public MaskedSlice Body { get; }

    public bool HasTissue { get; }

    /// <summary>Why the networks, though wanted, are not used.</summary>
    public string? Unfamiliar { get; }

    /// <summary>What physics says of the body. It is null where the networks are not used.</summary>
    public NetworkInput? Input { get; }

    /// <summary>The first network's answer to <see cref="Input"/>; for a slice without metal, its own pixels.</summary>
    public NetworkOutput Prior { get; }

    /// <summary>A correction of the body, as one of the whole slice.</summary>
    public Corrected Paste(Corrected body)
    {
        NearBody.Confine(Body, body.Image);
        var image = Source.Image.Clone();
        Window.Paste(body.Image.Pixels, image);
        return new Corrected(image, body.Action, Window.Paste(body.Metal!, image.Grid))
        {
            Estimate = body.Estimate?.Paste(Window, image.Grid),
        };
    }

    public void Dispose() => _space.Dispose();
}
