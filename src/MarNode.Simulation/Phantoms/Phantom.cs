using MarNode.Simulation.Materials;

namespace MarNode.Simulation.Phantoms;

/// <summary>An object to scan, with implants around z = 0. Its shapes are analytic, so no pixel grid enters its projections.</summary>
public sealed record Phantom
{
    private const float MetalWithinMm = 14;

    /// <summary>In three dimensions, an implant that is drawn slice by slice is a stack of prisms this high.</summary>
    private const float SlabMm = 0.25f;

    private readonly Action<Drawing> _draw;

    internal Phantom(string name, string description, double fieldOfViewMm, Material metal, Action<Drawing> draw) =>
        (Name, Description, FieldOfViewMm, Metal, _draw) = (name, description, fieldOfViewMm, metal, draw);

    public static Phantom Hip { get; } = new("hip", "pelvis with the heads of two hip prostheses", 400, Material.CobaltChrome, Pelvis.WithProstheses);
    public static Phantom HipStem { get; } = new("hip-stem", "pelvis with a pin in one femoral head", 400, Material.Titanium, Pelvis.WithPin);
    public static Phantom Markers { get; } = new("markers", "pelvis with three 1 mm markers in the prostate", 400, Material.Gold, Pelvis.WithMarkers);
    public static Phantom Abdomen { get; } = new("abdomen", "upper abdomen with two round implants beside the spine", 360, Material.Gold, Belly.WithImplants);
    public static Phantom Spine { get; } = new("spine", "upper abdomen with two pedicle screws and rods", 360, Material.Titanium, Belly.WithScrews);
    public static Phantom Clips { get; } = new("clips", "upper abdomen with four surgical clips", 360, Material.Steel, Belly.WithClips);
    public static Phantom Chest { get; } = new("chest", "lungs and heart with a pacemaker, its leads and a sternal wire", 380, Material.Steel, Thorax.WithPacemaker);
    public static Phantom Jaw { get; } = new("jaw", "lower teeth with three fillings", 200, Material.Amalgam, Mandible.WithFillings);
    public static Phantom SheppLogan { get; } = new("shepp-logan", "the classic head with two rectangular inserts", 102.4, Material.Steel, TestObjects.SheppLogan);
    public static Phantom Rod { get; } = new("rod", "PMMA cylinder with two metal rods and four inserts", 128, Material.Copper, TestObjects.Rods);
    public static Phantom Water { get; } = new("water", "200 mm water cylinder without metal", 256, Material.Titanium, TestObjects.WaterCylinder);
    internal static Phantom Balls { get; } = new("balls", "water cylinder with two 8 mm metal balls and four others", 128, Material.Steel, TestObjects.Balls);
    internal static Phantom Fillings { get; } = new("fillings", "lower teeth with three fillings about 2 mm high", 200, Material.Amalgam, Mandible.WithSmallFillings);

    public static IReadOnlyList<Phantom> All { get; } = [SheppLogan, Jaw, Abdomen, Hip, Spine, Rod, Chest, Clips, Markers, HipStem, Water, Balls, Fillings];

    public string Name { get; }

    public string Description { get; }

    /// <summary>The width of an image that holds the whole phantom.</summary>
    public double FieldOfViewMm { get; }

    /// <summary>What the implants are made of.</summary>
    public Material Metal { get; init; }

    internal PhantomSlice Slice(double zMm = 0) => Draw(new Drawing((float)zMm, Metal));

    /// <summary>
    /// The phantom in three dimensions, with each part covering those before it. Implants, texture and ellipsoids are as in the slices.
    /// The other outlines are those of z = 0 at every height.
    /// </summary>
    /// <param name="withinMm">How far from z = 0 the texture is needed.</param>
    internal PhantomSlice.Part[] Solid(double withinMm)
    {
        var whole = Draw(new Drawing(0, Metal, (float)withinMm)).Parts.Where(part => part.IsRound || !part.IsMetal);
        var prisms = new List<PhantomSlice.Part>();
        for (var zMm = SlabMm / 2 - MetalWithinMm; zMm < MetalWithinMm; zMm += SlabMm)
        {
            foreach (var part in Draw(new Drawing(zMm, Metal, 0) { HasTexture = false }).Parts.Where(part => part is { IsMetal: true, IsRound: false }))
            {
                var below = prisms.FindLastIndex(prism =>
                    prism.Shape.Centre == part.Shape.Centre && prism.Shape.Reach == part.Shape.Reach && prism.ZMm + prism.HalfHeightMm == zMm - SlabMm / 2);
                if (below < 0)
                {
                    prisms.Add(part with { ZMm = zMm, HalfHeightMm = SlabMm / 2 });
                }
                else
                {
                    prisms[below] = part with { ZMm = prisms[below].ZMm + SlabMm / 2, HalfHeightMm = prisms[below].HalfHeightMm + SlabMm / 2 };
                }
            }
        }

        return [.. whole, .. prisms];
    }

    private PhantomSlice Draw(Drawing drawing)
    {
        _draw(drawing);
        return drawing.ToSlice();
    }
}
