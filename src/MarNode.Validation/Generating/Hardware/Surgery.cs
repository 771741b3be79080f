using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Validation.Generating.Anatomy;

namespace MarNode.Validation.Generating.Hardware;

/// <summary>Places the hardware of a procedure where it would be in a patient.</summary>
/// <remarks>With <c>anywhere</c>, any tissue stands in for the joint, the spine or the jaw that a slice lacks.</remarks>
internal sealed class Surgery(Canvas canvas, Landmarks marks, Random random, bool anywhere)
{
    private readonly Implants _implants = new(canvas, random);

    /// <summary>The implanted objects, or none if the slice does not suit the procedure.</summary>
    public List<Part[]> Perform(Procedure procedure)
    {
        if (marks.Soft.Length == 0 || marks.UnderSkin.Length == 0)
        {
            return [];
        }

        Action operate = procedure switch
        {
            Procedure.JointReplacement => ReplaceJoints,
            Procedure.SpinalFusion => FuseSpine,
            Procedure.Dental => RestoreTeeth,
            Procedure.Osteosynthesis => FixFracture,
            Procedure.ClipsAndMarkers => Clip,
            Procedure.Device => ImplantDevice,
            Procedure.Wires => Wire,
            _ => Scatter,
        };
        operate();
        if (_implants.Objects.Count > 0 && random.Chance(0.1))
        {
            _implants.Round(random.Pick(random.Pick(marks.OnSkin, marks.Soft)), random.Between(0.4, 1.5), random.Pick(Material.Steel, Material.Copper));
        }

        return _implants.Objects;
    }

    private Material Alloy() => random.Pick(Material.Titanium, Material.Titanium, Material.Steel, Material.CobaltChrome);

    private void ReplaceJoints()
    {
        var asideMm = anywhere ? Math.Min(60, marks.Inside.Max(place => Math.Abs(place.X - marks.Centre.X)) / 2) : 60;
        var joints = Array.FindAll(anywhere ? marks.Soft : marks.ThickBone, place => Math.Abs(place.X - marks.Centre.X) > asideMm);
        if (joints.Length == 0)
        {
            return;
        }

        var first = random.Pick(joints);
        var second = Landmarks.Nearest(anywhere ? marks.Soft : marks.Bone, marks.Opposite(first) + random.Offset(0, 6));
        var (isHead, withCup, radius) = (random.Chance(0.65), random.Chance(0.55), random.Between(10, 18));
        var metal = isHead ? random.Pick(Material.CobaltChrome, Material.CobaltChrome, Material.Steel, Material.Titanium) : Alloy();
        foreach (var at in random.Chance(0.5) && Vector2.Distance(first, second) > 70 ? [first, second] : new[] { first })
        {
            if (isHead != random.Chance(0.1))
            {
                _implants.JointHead(at, radius * random.Between(0.9, withCup ? 1.1 : 1.45), metal, withCup);
            }
            else
            {
                _implants.Stem(at, metal);
            }
        }
    }

    private void FuseSpine()
    {
        var middle = Array.FindAll(anywhere ? marks.Inside : marks.ThickBone, place => Math.Abs(place.X - marks.Centre.X) < 18 && place.Y > marks.Centre.Y - 25);
        if (middle.Length == 0)
        {
            return;
        }

        var front = middle.MinBy(place => place.Y);
        var body = new Vector2(middle.Average(place => place.X), front.Y + 8);
        var (metal, diameter, spread, behind) = (Alloy(), random.Between(4, 7.5), random.Between(10, 23), random.Between(28, 46));
        var (withScrews, withHooks) = (random.Chance(0.55), random.Chance(0.4));
        foreach (var side in random.Chance(0.88) ? [-1, 1] : new[] { random.Pick(-1, 1) })
        {
            var head = body + new Vector2(side * spread, behind) + random.Offset(0, 3);
            var tip = body + new Vector2(side * spread * random.Between(0.3, 0.8), random.Between(-12, 8));
            if (withScrews)
            {
                var inPlane = random.Chance(0.65) ? 1 : random.Between(0.3, 0.8);
                var fromHead = random.Chance(0.6);
                _implants.Screw(fromHead ? head : Vector2.Lerp(tip, head, inPlane), fromHead ? Vector2.Lerp(head, tip, inPlane) : tip, diameter, metal, fromHead);
                continue;
            }

            _implants.Round(head, diameter / 2 + 0.4f, metal);
            if (withHooks)
            {
                _implants.Bent(head + random.Offset(0, 4), random.Between(3, 6), random.Between(2, 4), random.Between(120, 280), metal);
            }
        }

        if (random.Chance(0.15))
        {
            _implants.Straight(body + new Vector2(-spread, behind + 5), body + new Vector2(spread, behind + 5), random.Between(2, 5), metal);
        }
    }

    private void RestoreTeeth()
    {
        if (!anywhere && marks.AreaCm2 is < 90 or > 420)
        {
            return;
        }

        var middle = Landmarks.Nearest(marks.Soft, marks.Centre);
        var lips = marks.Body.Where(place => Math.Abs(place.X - middle.X) < 25).MinBy(place => place.Y);
        var own = Array.FindAll(marks.Enamel, place => place.Y < marks.Centre.Y - 15);
        var teeth = own.Length > 60 ? own : [.. Teeth.Paint(canvas, lips, random).Select(tooth => tooth.Centre)];
        var usual = random.Pick(Material.Amalgam, Material.Amalgam, Material.Amalgam, Material.Gold, Material.CobaltChrome, Material.Titanium);
        for (var count = random.Pick(1, 1, 2, 2, 3, 3, 4, 5, 7); count > 0; count--)
        {
            var (at, metal) = (random.Pick(teeth) + random.Offset(0, 1), random.Chance(0.8) ? usual : random.Pick(Material.Gold, Material.Steel));
            switch (random.NextDouble())
            {
                case < 0.45: _implants.Round(at, random.Between(1.2, 3.6), metal); break;
                case < 0.85: _implants.Lump(at, random.Between(1.5, 4.5), metal); break;
                default: _implants.Bent(at, random.Between(2.5, 4.5), random.Between(0.4, 1.5), 360, metal); break;
            }
        }
    }

    private void FixFracture()
    {
        if (marks.Bone.Length == 0)
        {
            return;
        }

        var (at, metal, degrees) = (random.Pick(marks.Bone), Alloy(), random.Degrees());
        var (along, across) = (Sampling.Heading(degrees), Sampling.Heading(degrees + 90));
        var surface = at + random.Between(3, 14) * across;
        if (random.Chance(0.65))
        {
            var half = random.LogBetween(4, 20) * along;
            _implants.Straight(surface - half, surface + half, random.Between(1.2, 5), metal);
        }

        for (var screws = random.Next(_implants.Objects.Count == 0 ? 1 : 0, 4); screws > 0; screws--)
        {
            var head = surface + random.Between(-12, 12) * along;
            var tip = head - random.LogBetween(6, 60) * Sampling.Heading(degrees + 90 + random.Between(-25, 25));
            _implants.Screw(head, tip, random.Between(2, 6.5), metal, random.Chance(0.5));
        }
    }

    private void Clip()
    {
        var (centre, areMarkers) = (random.Pick(random.Chance(0.85) ? marks.Soft : marks.Inside), random.Chance(0.5));
        var metal = areMarkers ? random.Pick(Material.Gold, Material.Gold, Material.Tungsten) : random.Pick(Material.Titanium, Material.Steel, Material.Tungsten);
        for (var count = random.Pick(1, 2, 3, 3, 4, 6); count > 0; count--)
        {
            var at = Landmarks.Nearest(marks.Inside, centre + random.Offset(0, 28)) + random.Offset(0, 1);
            if (random.Chance(0.1))
            {
                _implants.Lump(at, random.Between(1.5, 6), Material.Tungsten, random.Between(0.1, 0.5));
            }
            else if (random.Chance(areMarkers ? 0.65 : 0.3))
            {
                _implants.Round(at, random.Between(0.35, 1.2), metal);
            }
            else
            {
                _implants.Straight(at, at + random.Offset(2, areMarkers ? 5 : 10), random.Between(0.5, 1.4), metal);
            }
        }
    }

    private void ImplantDevice()
    {
        var at = random.Pick(marks.UnderSkin);
        var outward = Landmarks.Nearest(marks.OnSkin, at) - at;
        _implants.Device(at, float.RadiansToDegrees(MathF.Atan2(outward.Y, outward.X)) + 90 + random.Between(-15, 15));
        for (var leads = random.Next(4); leads > 0; leads--)
        {
            var place = Landmarks.Nearest(marks.Soft, random.Pick(at, marks.Centre) + random.Offset(10, 35));
            _implants.Round(place, random.Between(0.5, 1.2), random.Pick(Material.Steel, Material.CobaltChrome, Material.Tungsten));
        }
    }

    private void Wire()
    {
        if (marks.Bone.Length == 0)
        {
            return;
        }

        var sternum = Landmarks.Nearest(marks.Bone, marks.Centre - new Vector2(0, 150));
        var (at, metal) = (random.Chance(0.6) ? sternum : random.Pick(marks.Bone), random.Pick(Material.Steel, Material.Steel, Material.Titanium));
        for (var count = random.Next(1, 4); count > 0; count--)
        {
            if (random.Chance(0.5))
            {
                _implants.Bent(at + random.Offset(0, 5), random.Between(5, 15), random.Between(0.5, 1.3), random.Between(30, 380), metal);
            }
            else
            {
                _implants.Round(at + random.Offset(2, 14), random.Between(0.4, 1.6), metal);
            }
        }
    }

    private void Scatter()
    {
        var metal = random.Chance(0.85) ? Alloy() : random.Pick(Material.Copper, Material.Gold, Material.Amalgam);
        var largest = metal == Material.Gold || metal == Material.Amalgam ? 5 : 14;
        var at = random.Pick(marks.Inside);
        for (var count = random.Pick(1, 2, 2, 2, 3, 4); count > 0; count--)
        {
            var radius = random.LogBetween(2, largest);
            switch (random.NextDouble())
            {
                case < 0.55: _implants.Round(at, radius, metal); break;
                case < 0.8: _implants.Lump(at, radius, metal); break;
                default: _implants.Straight(at, at + random.Offset(radius, 3 * radius), radius * random.Between(0.3, 1.2), metal); break;
            }

            at = Landmarks.Nearest(marks.Inside, random.Chance(0.4) ? marks.Opposite(at) + random.Offset(0, 8) : at + random.Offset(20, 120));
        }
    }
}
