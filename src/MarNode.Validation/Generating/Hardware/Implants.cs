using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Validation.Generating.Anatomy;

namespace MarNode.Validation.Generating.Hardware;

/// <summary>Cross-sections of real kinds of hardware, in random sizes. Their plastic and cement are painted into the anatomy.</summary>
internal sealed class Implants(Canvas canvas, Random random)
{
    /// <summary>One list of parts for each object.</summary>
    public List<Part[]> Objects { get; } = [];

    /// <summary>A ball, solid or with the bore for its neck, and often a liner and a cup around it.</summary>
    public void JointHead(Vector2 at, float radius, Material metal, bool withCup)
    {
        List<Part> parts = [new(Disc(at, radius), metal)];
        if (random.Chance(0.25))
        {
            var bore = Disc(at + random.Offset(0, 0.25 * radius), radius * random.Between(0.3, 0.65));
            parts.Add(new Part(bore, metal, -1));
            parts.AddRange(random.Chance(0.6) ? [new Part(bore, Material.Titanium)] : []);
        }

        if (withCup)
        {
            var liner = radius + random.Between(4, 10);
            PaintLiner(Disc(at, liner));
            if (random.Chance(0.65))
            {
                var shell = random.Pick(Material.Titanium, Material.Titanium, Material.CobaltChrome);
                parts.AddRange(Arc(at, liner, random.Between(2, 5), random.Chance(0.5) ? 360 : random.Between(150, 260), shell));
            }
        }

        Objects.Add([.. parts]);
    }

    /// <summary>A stem or a nail along the axis of a long bone, at times in cement or cannulated.</summary>
    public void Stem(Vector2 at, Material metal)
    {
        var (width, degrees) = (random.Between(4, 9), random.Degrees());
        var length = width * random.Between(1, 2.2);
        Shape shape = random.Chance(0.7) ? new Ellipse(at.X, at.Y, length, width, degrees) : Polygon.Bar(at.X, at.Y, 1.7f * length, 1.6f * width, degrees);
        if (random.Chance(0.3))
        {
            var cementHu = random.Between(500, 1400);
            canvas.Paint(shape.Inset(-random.Between(1.5, 4)), hu => Math.Max(hu, cementHu));
        }

        Objects.Add(random.Chance(0.2) ? [new Part(shape, metal), new Part(Disc(at, 0.4f * width), metal, -1)] : [new Part(shape, metal)]);
    }

    /// <summary>A screw in the plane: a core, a thread around it, and a round or forked head.</summary>
    public void Screw(Vector2 head, Vector2 tip, float diameter, Material metal, bool withHead)
    {
        List<Part> parts = random.Chance(0.5) ? [new(Bar(head, tip, diameter), metal)]
            : [new(Bar(head, tip, diameter), metal, 0.4f), new(Bar(head, tip, 0.65f * diameter), metal, 0.6f)];
        var back = Vector2.Normalize(head - tip);
        if (withHead && random.Chance(0.6))
        {
            parts.Add(new Part(Disc(head + 0.7f * diameter * back, diameter * random.Between(0.75, 1.1)), metal));
        }
        else if (withHead)
        {
            var side = 0.75f * diameter * new Vector2(-back.Y, back.X);
            parts.Add(new Part(Bar(head + side, head + side + 2.2f * diameter * back, 0.45f * diameter), metal));
            parts.Add(new Part(Bar(head - side, head - side + 2.2f * diameter * back, 0.45f * diameter), metal));
            parts.Add(new Part(Disc(head + diameter * back, 0.47f * diameter), random.Pick(metal, Material.CobaltChrome)));
        }

        Objects.Add([.. parts]);
    }

    /// <summary>A rod, a lead, a marker or a filling, cut across.</summary>
    public void Round(Vector2 at, float radius, Material metal, float share = 1) =>
        Objects.Add([new Part(new Ellipse(at.X, at.Y, radius * (random.Chance(0.5) ? 1 : random.Between(1, 1.6)), radius, random.Degrees()), metal, share)]);

    /// <summary>A plate, a cross-link or a clip.</summary>
    public void Straight(Vector2 from, Vector2 to, float width, Material metal) => Objects.Add([new Part(Bar(from, to, width), metal)]);

    /// <summary>A hook, a wire loop, a crown or a bent plate.</summary>
    public void Bent(Vector2 centre, float radius, float width, float degrees, Material metal) => Objects.Add([.. Arc(centre, radius, width, degrees, metal)]);

    /// <summary>A lump without a regular outline: a filling, a fragment or a pack of coils.</summary>
    public void Lump(Vector2 at, float radius, Material metal, float share = 1)
    {
        var corners = Enumerable.Range(0, 6).Select(k => at + radius * random.Between(0.55, 1.2) * Sampling.Heading(60 * k + random.Between(-15, 15)));
        Objects.Add([new Part(Polygon.Smooth([.. corners.Select(corner => (corner.X, corner.Y))]), metal, share)]);
    }

    /// <summary>A pacemaker or a port: a thin titanium case, with a battery and circuits or with fluid in it.</summary>
    public void Device(Vector2 at, float degrees)
    {
        var isPort = random.Chance(0.35);
        var (half, depth) = isPort ? (random.Between(6, 12), random.Between(4, 7)) : (random.Between(12, 26), random.Between(3.5, 7));
        var outline = new Ellipse(at.X, at.Y, half, depth, degrees);
        canvas.Paint(outline.Inset(-1), random.Between(20, 250));
        List<Part> parts = [new(outline, Material.Titanium), new(outline.Inset(isPort ? random.Between(0.7, 2.5) : random.Between(0.4, 1)), Material.Titanium, -1)];
        for (var inner = isPort ? 0 : random.Next(1, 4); inner > 0; inner--)
        {
            var place = at + half * random.Between(-0.5, 0.5) * Sampling.Heading(degrees);
            var block = Polygon.Bar(place.X, place.Y, half * random.Between(0.2, 0.9), depth * random.Between(0.4, 1.4), degrees);
            parts.Add(random.Chance(0.7) ? new Part(block, Material.Steel, random.Between(0.4, 1)) : new Part(block, Material.Tungsten, random.Between(0.05, 0.3)));
        }

        Objects.Add([.. parts]);
    }

    /// <summary>Mostly polyethylene. Ceramic and the patient's own tissue keep a network from drawing that without looking.</summary>
    private void PaintLiner(Shape liner)
    {
        switch (random.NextDouble())
        {
            case < 0.55: canvas.Paint(liner, random.Between(-110, -30)); break;
            case < 0.63: canvas.Paint(liner, random.Between(1200, 2000)); break;
        }
    }

    private static Ellipse Disc(Vector2 at, float radius) => Ellipse.Circle(at.X, at.Y, radius);

    private static Polygon Bar(Vector2 from, Vector2 to, float width) => Polygon.Bar(
        (from.X + to.X) / 2, (from.Y + to.Y) / 2, Vector2.Distance(from, to), width, float.RadiansToDegrees(MathF.Atan2(to.Y - from.Y, to.X - from.X)));

    private Part[] Arc(Vector2 centre, float inner, float width, float degrees, Material metal)
    {
        if (degrees >= 360)
        {
            return [new Part(Disc(centre, inner + width), metal), new Part(Disc(centre, inner), metal, -1)];
        }

        const int steps = 11;
        var start = random.Degrees();
        var headings = Enumerable.Range(0, steps + 1).Select(k => Sampling.Heading(start + degrees * k / steps)).ToArray();
        var outline = headings.Select(way => centre + (inner + width) * way).Concat(Enumerable.Reverse(headings).Select(way => centre + inner * way));
        return [new Part(new Polygon(outline), metal)];
    }
}
