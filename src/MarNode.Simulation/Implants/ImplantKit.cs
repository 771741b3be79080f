using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Implants;

/// <summary>Real kinds of hardware, in random sizes. Plastic and cement are painted into the anatomy.</summary>
internal sealed class ImplantKit(Patient patient, Random random)
{
    public void Add(Solid solid, Material metal, float share = 1) => patient.Implants.Add(new(solid, metal, share));

    /// <summary>A ball on a neck and a stem, often in a liner and a cup. The neck leaves the ball downwards.</summary>
    public void Joint(Vector3 at, Vector3 neck, float radius, Material metal, bool withCup)
    {
        var neckMetal = random.Pick(Material.Titanium, metal);
        var neckRadius = radius * random.Between(0.3, 0.48);
        var shoulder = at + (radius + random.Between(15, 25)) * neck;
        Add(Solid.Ball(at, radius), metal);
        Add(Solid.Rod(at, at + 0.88f * radius * neck, neckRadius), metal, -1);
        Add(Solid.Rod(at + random.Between(0, 0.5) * radius * neck, shoulder, neckRadius), neckMetal);
        Stem(shoulder, neckMetal);
        if (!withCup)
        {
            return;
        }

        var size = new Vector3(radius + random.Between(4, 10));
        var liner = Solid.Ellipsoid(at, size, random.Around(-neck, 20)) with { Cut = (random.Between(-0.2, 0.1), 1) };

        // Ceramic and the patient's own tissue keep a network from drawing polyethylene without looking.
        if (random.Chance(0.7))
        {
            patient.Paint(liner, random.Chance(0.87) ? random.Between(-110, -30) : random.Between(1200, 2000));
        }

        if (random.Chance(0.7))
        {
            var shell = liner.Grown(random.Between(2, 5));
            var rim = liner.Cut.From * size.Z / shell.HalfMm.Z;
            Hollow(shell with { Cut = (rim, 1) }, liner, random.Pick(Material.Titanium, Material.Titanium, metal));
        }
    }

    /// <summary>A stem that tapers down a long bone, at times in cement, or a cannulated nail. It begins so far above a point on its axis.</summary>
    public void Stem(Vector3 through, Material metal, float aboveMm = 0)
    {
        var width = random.Between(4, 9);
        var down = random.Around(-Vector3.UnitZ, 6);
        var top = through - aboveMm * down;
        if (random.Chance(0.2))
        {
            Hollow(Solid.Rod(top, top + 150 * down, width), Solid.Rod(top, top + 150 * down, 0.4f * width), metal);
            return;
        }

        var size = new Vector3(width * random.Between(1, 2.2), width, random.Between(120, 170));
        var stem = Solid.Ellipsoid(top, size, down, random.Degrees()) with { Cut = (0, 0.93f) };
        if (random.Chance(0.3))
        {
            var cementHu = random.Between(500, 1400);
            patient.Paint(stem.Grown(random.Between(1.5, 4)), hu => Math.Max(hu, cementHu));
        }

        Add(random.Chance(0.75) ? stem : stem with { Curved = new Vector3(1, 0, 1) }, metal);
    }

    /// <summary>A core with a thread around it, and a round head or a fork for a rod.</summary>
    /// <returns>The middle of the head.</returns>
    public Vector3 Screw(Vector3 entry, Vector3 tip, float diameter, Material metal, bool isForked)
    {
        Add(Solid.Rod(entry, tip, diameter / 2), metal, 0.4f);
        Add(Solid.Rod(entry, tip, 0.33f * diameter), metal, 0.6f);
        var back = diameter * Vector3.Normalize(entry - tip);
        if (!isForked)
        {
            Add(Solid.Ball(entry + 0.7f * back, diameter * random.Between(0.7, 1)), metal);
            return entry + 0.7f * back;
        }

        var side = 0.75f * diameter * Vector3.Normalize(Vector3.Cross(back, Vector3.UnitZ));
        Add(Solid.Rod(entry, entry + 0.5f * back, diameter), metal);
        Add(Solid.Box(entry + 1.4f * back + side, diameter * new Vector3(0.7f, 0.22f, 0.9f), back), metal);
        Add(Solid.Box(entry + 1.4f * back - side, diameter * new Vector3(0.7f, 0.22f, 0.9f), back), metal);
        return entry + back;
    }

    /// <summary>A rod, a lead or a wire through some points.</summary>
    public void Wire(IReadOnlyList<Vector3> points, float radius, Material metal, float share = 1)
    {
        foreach (var (from, to) in points.Zip(points.Skip(1)))
        {
            Add(Solid.Rod(from, to, radius), metal, share);
        }
    }

    /// <summary>A hook or a loop of wire around an axis.</summary>
    public void Loop(Vector3 centre, Vector3 axis, float loopMm, float degrees, float wireMm, Material metal)
    {
        var ring = Solid.Ellipsoid(centre, loopMm * new Vector3(1, random.Between(0.6, 1), 1), axis, random.Degrees());
        var steps = (int)(degrees / 36) + 1;
        var points = Enumerable.Range(0, steps + 1).Select(k => ring.At(Sampling.Heading(degrees * k / steps)));
        Wire([.. points], wireMm, metal);
    }

    /// <summary>A wire that bends at random and passes through a point.</summary>
    public void Lead(Vector3 through, Vector3 direction, float radius, Material metal)
    {
        List<Vector3> points = [through];
        foreach (var start in new[] { direction, -direction })
        {
            points.Reverse();
            for (var (step, way) = (0, start); step < 5; step++, way = random.Around(way, 20))
            {
                points.Add(points[^1] + 9 * way);
            }
        }

        // Where tungsten stands in for platinum, that is only a coil or a coat.
        Wire(points, radius, metal, metal == Material.Tungsten ? 0.3f : 1);
    }

    /// <summary>Platinum wire, for which tungsten stands in, wound up in a vessel.</summary>
    public void Coil(Vector3 at, float radius)
    {
        var points = Enumerable.Range(0, random.Next(8, 20)).Select(_ => at + radius * random.Direction());
        Wire([.. points], random.Between(0.2, 0.45), Material.Tungsten, random.Between(0.5, 0.9));
    }

    /// <summary>Two arms that meet at one end.</summary>
    public void Clip(Vector3 at, Material metal)
    {
        var (arm, length) = (random.Direction(), random.Between(3, 10));
        var hinge = at - length / 2 * arm;
        Wire([hinge + length * arm, hinge, hinge + length * random.Around(arm, 15)], random.Between(0.25, 0.55), metal);
    }

    /// <summary>A filling or a fragment: round, or with some flat sides.</summary>
    public void Lump(Vector3 at, float radius, Material metal)
    {
        var size = radius * new Vector3(random.Between(0.6, 1.3), random.Between(0.6, 1.3), random.Between(0.6, 1.3));
        var lump = Solid.Ellipsoid(at, size, random.Direction(), random.Degrees());
        Add(lump with { Cut = (random.Between(-1, -0.2), 1), Curved = new(1, 1, random.Pick(0, 1, 1)) }, metal);
    }

    public void Hollow(Solid outside, Solid inside, Material metal)
    {
        Add(outside, metal);
        Add(inside, metal, -1);
    }

    /// <summary>A pacemaker or a port: a thin titanium case, with a battery and circuits or with fluid in it.</summary>
    public void Device(Vector3 at, Vector3 outward)
    {
        var isPort = random.Chance(0.35);
        var half = isPort ? random.Between(7, 13) : random.Between(18, 28);
        var size = new Vector3(half, half * random.Between(0.8, 1), random.Between(4, 7));
        var can = Solid.Ellipsoid(at, size, outward, random.Degrees()) with { Curved = new(1, 1, random.Pick(0, 1)) };
        patient.Paint(can.Grown(1), random.Between(20, 250));
        Hollow(can, can.Grown(isPort ? -random.Between(0.7, 2.5) : -random.Between(0.4, 1)), Material.Titanium);
        for (var inner = isPort ? 0 : random.Next(2, 5); inner > 0; inner--)
        {
            var shares = new Vector3(random.Between(0.1, 0.4), random.Between(0.1, 0.4), random.Between(0.2, 0.6));
            var block = new Solid(can.At(random.Offset(0.1, 0.45)), size * shares, can.Turn, Vector3.Zero);
            var isSteel = random.Chance(0.7);
            Add(block, isSteel ? Material.Steel : Material.Tungsten, random.Between(0.4, 1) * (isSteel ? 1 : 0.2f));
        }
    }
}
