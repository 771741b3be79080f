using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Phantoms;

/// <summary>A slice in the making. Each call covers what was drawn before.</summary>
/// <param name="zMm">The slice's place.</param>
/// <param name="metal">What the implants are made of.</param>
/// <param name="solidWithinMm">If given, ellipsoids are kept whole and not cut, and texture is drawn this far above and below.</param>
internal sealed class Drawing(float zMm, Material metal, float? solidWithinMm = null)
{
    private readonly List<PhantomSlice.Part> _parts = [];
    private int _textures;

    public float ZMm => zMm;

    public bool HasTexture { get; init; } = true;

    public void Fill(Mixture filling, params IEnumerable<Shape> shapes) => _parts.AddRange(shapes.Select(shape => new PhantomSlice.Part(shape, filling, IsMetal: false)));

    public void Metal(params IEnumerable<Shape> shapes) => _parts.AddRange(shapes.Select(shape => new PhantomSlice.Part(shape, Mixture.Of(metal), IsMetal: true)));

    /// <summary>An ellipsoid around a point at the height <paramref name="z"/>, of metal unless a filling is given.</summary>
    public void Ellipsoid(float x, float y, float z, (float X, float Y, float Z) radii, Mixture? filling = null)
    {
        var height = (zMm - z) / radii.Z;
        var scale = solidWithinMm is null ? MathF.Sqrt(Math.Max(0, 1 - height * height)) : 1;
        var part = new PhantomSlice.Part(new Ellipse(x, y, scale * radii.X, scale * radii.Y), filling ?? Mixture.Of(metal), IsMetal: filling is null);
        _parts.Add(solidWithinMm is null ? part : part with { ZMm = z, HalfHeightMm = radii.Z, IsRound = true });
    }

    /// <summary>A cortex around mottled marrow.</summary>
    public void Bone(float cortexMm, double marrowHu, params IEnumerable<Shape> shapes)
    {
        foreach (var shape in shapes)
        {
            var marrow = shape.Inset(cortexMm);
            Fill(Mixture.Cortex, shape);
            Fill(Mixture.Bone(marrowHu), marrow);
            Mottle(marrow, perCm2: 4, radiusMm: 2.2f, level => Mixture.Bone(marrowHu * (0.55 + level)));
        }
    }

    /// <summary>Muscle with streaks of fat.</summary>
    public void Muscle(params IEnumerable<Shape> shapes)
    {
        foreach (var shape in shapes)
        {
            Fill(Mixture.Soft(50), shape);
            Mottle(shape, perCm2: 0.8f, radiusMm: 5, level => Mixture.Soft(35 - 60 * level), aspect: 0.16f);
        }
    }

    /// <summary>Skin around fat with fine strands.</summary>
    public void Body(Shape outline)
    {
        Fill(Mixture.Soft(20), outline);
        Fill(Mixture.Soft(-100), outline.Inset(1.8f));
        Mottle(outline.Inset(3), perCm2: 0.25f, radiusMm: 4, level => Mixture.Soft(-85 + 60 * level), aspect: 0.25f);
    }

    /// <summary>
    /// Scatters small ellipsoids inside a shape. They lie at fixed places in space, so neighbouring slices cut the same ones.
    /// <paramref name="filling"/> gets a level from 0 to 1.
    /// </summary>
    public void Mottle(Shape area, float perCm2, float radiusMm, Func<double, Mixture> filling, float aspect = 0.7f)
    {
        var (texture, cellMm) = (++_textures, 10 / MathF.Sqrt(perCm2));
        var (first, last) = (Vector2.Round((area.Centre - new Vector2(area.Reach)) / cellMm), Vector2.Round((area.Centre + new Vector2(area.Reach)) / cellMm));
        for (var row = (int)first.Y; HasTexture && row <= last.Y; row++)
        {
            for (var column = (int)first.X; column <= last.X; column++)
            {
                var cell = new SplitMix(texture).For(row).For(column);
                var height = zMm / (4 * radiusMm) + cell.Uniform(0);
                var layers = (solidWithinMm ?? 0) / (4 * radiusMm);
                for (var layer = (int)Math.Floor(height - layers); layer <= height + layers; layer++)
                {
                    var random = cell.For(layer);
                    var cut = solidWithinMm is null ? 2 * (height - layer) - 1 : 0;
                    var radius = (float)(radiusMm * (0.4 + 0.9 * random.Uniform(1)) * Math.Sqrt(1 - cut * cut));
                    var centre = cellMm * new Vector2(column + (float)random.Uniform(2) - 0.5f, row + (float)random.Uniform(3) - 0.5f);
                    if (Enumerable.Range(0, 8).All(side => area.Contains(centre + radius * new Vector2(float.CosPi(side / 4f), float.SinPi(side / 4f)))))
                    {
                        var shape = new Ellipse(centre.X, centre.Y, radius, aspect * radius, (float)(180 * random.Uniform(5)));
                        var part = new PhantomSlice.Part(shape, filling(random.Uniform(4)), IsMetal: false);
                        var middleMm = (float)(4 * radiusMm * (layer + 0.5 - cell.Uniform(0)));
                        _parts.Add(solidWithinMm is null ? part : part with { ZMm = middleMm, HalfHeightMm = 2 * radiusMm, IsRound = true });
                    }
                }
            }
        }
    }

    /// <summary>The shapes, each with its mirror image.</summary>
    public static IEnumerable<Shape> Both(params IEnumerable<Shape> shapes) => shapes.SelectMany(shape => new[] { shape, shape.Mirrored() });

    public PhantomSlice ToSlice() => new(_parts);
}
