using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Materials.Material;

namespace MarNode.Simulation.Implants;

/// <summary>Places a procedure's hardware by the landmarks of a patient's middle slice.</summary>
/// <remarks>With <c>anywhere</c>, any tissue stands in for the joint, the spine or the jaw that it lacks.</remarks>
internal sealed class Surgery(Patient patient, Random random, bool anywhere = false)
{
    private readonly ImplantKit _kit = new(patient, random);
    private readonly Landmarks _marks = patient.Landmarks;

    /// <returns>False if the anatomy does not suit the procedure.</returns>
    public bool Perform(Procedure procedure)
    {
        if (_marks.Soft.Length == 0 || _marks.UnderSkin.Length == 0)
        {
            return false;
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
        if (patient.Implants.Count > 0 && random.Chance(0.1))
        {
            var at = random.Pick(random.Pick(_marks.OnSkin, _marks.Soft));
            _kit.Lead(at, random.Around(Vector3.UnitZ, 20), random.Between(0.4, 1.5), random.Pick(Steel, Copper));
        }

        return patient.Implants.Count > 0;
    }

    private Material Alloy() => random.Pick(Titanium, Titanium, Steel, CobaltChrome);

    private float Aside(Vector3 place) => place.X - _marks.Centre.X;

    private void ReplaceJoints()
    {
        // Nearer to the midline, thick bone is the socket's wall and not the joint.
        var asideMm = anywhere ? Math.Min(60, _marks.Inside.Max(place => Math.Abs(Aside(place))) / 2) : 70;
        var joints =
            Array.FindAll(anywhere ? _marks.Soft : _marks.ThickBone, place => Math.Abs(Aside(place)) > asideMm);
        if (joints.Length == 0)
        {
            return;
        }

        var first = random.Pick(joints);
        var second =
            Landmarks.Nearest(anywhere ? _marks.Soft : _marks.Bone, _marks.Opposite(first) + random.Offset(0, 6));
        var (isHead, withCup, radius) = (random.Chance(0.65), random.Chance(0.6), random.Between(11, 18));
        var metal = isHead ? random.Pick(CobaltChrome, CobaltChrome, Steel, Titanium) : Alloy();
        var isBilateral = random.Chance(0.5) && Vector3.Distance(first, second) > 70;
        foreach (var at in isBilateral ? [first, second] : new[] { first })
        {
            if (isHead == random.Chance(0.1))
            {
                _kit.Stem(at, metal, aboveMm: random.Between(0, 90));
                continue;
            }

            var neck = random.Around(new Vector3(Math.Sign(Aside(at)), 0.25f, -1), 12);
            var size = radius * random.Between(0.9, withCup ? 1.1 : 1.45);
            _kit.Joint(at + random.Lift(0.8 * size), neck, size, metal, withCup);
        }
    }

    private void FuseSpine()
    {
        var middle = Array.FindAll(
            anywhere ? _marks.Inside : _marks.ThickBone,
            place => Math.Abs(Aside(place)) < 18 && place.Y > _marks.Centre.Y - 25);
        if (middle.Length == 0)
        {
            return;
        }

        var body = new Vector3(middle.Average(place => place.X), middle.Min(place => place.Y) + 8, _marks.Centre.Z);
        var (metal, diameter, rodMetal) = (Alloy(), random.Between(4, 7.5), Alloy());
        var (spread, behind, levelMm) = (random.Between(10, 23), random.Between(28, 46), random.Between(24, 38));
        var (withScrews, isBetweenLevels) = (random.Chance(0.75), random.Chance(0.25));
        body += random.Lift(diameter / 2) + (isBetweenLevels ? levelMm / 2 : 0) * Vector3.UnitZ;
        foreach (var side in random.Chance(0.88) ? [-1, 1] : new[] { random.Pick(-1, 1) })
        {
            var heads = Enumerable.Range(-1, 3).Select(level => Anchor(side, level * levelMm)).ToArray();
            var beyond = 8 * Vector3.UnitZ;
            _kit.Wire([heads[0] - beyond, heads[1], heads[2] + beyond], 0.47f * Math.Max(diameter, 5), rodMetal);
        }

        if (random.Chance(0.15))
        {
            var link = body + new Vector3(0, behind + 2 * diameter, 0) + random.Lift(4);
            _kit.Add(Solid.Box(link, new(random.Between(2, 4), random.Between(1, 2.5), spread), Vector3.UnitX), metal);
        }

        Vector3 Anchor(int side, float zMm)
        {
            var entry = body + new Vector3(side * spread, behind, zMm) + random.Offset(0, 2);
            var tip = body + new Vector3(side * spread * random.Between(0.3, 0.8), random.Between(-12, 8), zMm);
            if (withScrews)
            {
                return _kit.Screw(entry, tip + random.Lift(7), diameter, metal, isForked: true);
            }

            var (loopMm, wireMm) = (random.Between(4, 7), random.Between(1.2, 2.2));
            _kit.Loop(entry, random.Direction(), loopMm, random.Between(120, 280), wireMm, metal);
            return entry + loopMm * Vector3.UnitY;
        }
    }

    private void RestoreTeeth()
    {
        if (!anywhere && _marks.AreaCm2 is < 90 or > 420)
        {
            return;
        }

        var middle = Landmarks.Nearest(_marks.Soft, _marks.Centre);
        var lips = _marks.Body.Where(place => Math.Abs(place.X - middle.X) < 25).MinBy(place => place.Y);
        var own = Array.FindAll(_marks.Enamel, place => place.Y < _marks.Centre.Y - 15);
        var teeth = own.Length > 60 ? own : Teeth.Paint(patient, lips, random);
        var usual = random.Pick(Amalgam, Amalgam, Amalgam, Gold, CobaltChrome, Titanium);
        for (var count = random.Pick(1, 1, 2, 2, 3, 3, 4, 5, 7); count > 0; count--)
        {
            var at = random.Pick(teeth) + random.Offset(0, 1) + random.Lift(1.5);
            var metal = random.Chance(0.8) ? usual : random.Pick(Gold, Steel);
            if (random.Chance(0.85))
            {
                _kit.Lump(at, random.Between(1.5, 4.2), metal);
                continue;
            }

            var crown = Solid.Rod(at - 3.5f * Vector3.UnitZ, at + 3.5f * Vector3.UnitZ, random.Between(3.5, 5.5));
            _kit.Hollow(crown, crown.Grown(-random.Between(0.4, 1.5)), metal);
        }
    }

    private void FixFracture()
    {
        if (_marks.Bone.Length == 0)
        {
            return;
        }

        var (metal, outward) = (Alloy(), Sampling.Heading(random.Degrees()));
        var size = new Vector3(random.Between(20, 50), random.Between(4, 9), random.Between(0.7, 2.5));
        var surface = random.Pick(_marks.Bone) + random.Between(3, 14) * outward;
        var plate = Solid.Box(surface, size, outward, random.Chance(0.7) ? random.Between(-15, 15) : random.Degrees());
        var screws = random.Next(1, 6);
        if (random.Chance(0.7))
        {
            _kit.Add(plate, metal);
        }

        for (var screw = 0; screw < screws; screw++)
        {
            var entry = plate.At(new Vector3((screw - screws / 2) / 3f, 0, 0)) + random.Lift(1);
            var tip = entry - random.LogBetween(12, 60) * random.Around(outward, 15);
            _kit.Screw(entry, tip, random.Between(2, 6.5), metal, isForked: false);
        }
    }

    private void Clip()
    {
        var (centre, kind) = (random.Pick(random.Chance(0.85) ? _marks.Soft : _marks.Inside), random.NextDouble());
        var metal = kind < 0.4 ? random.Pick(Gold, Gold, Tungsten) : random.Pick(Titanium, Steel, Tungsten);
        for (var count = random.Pick(1, 2, 3, 3, 4, 6); count > 0; count--)
        {
            var at = Landmarks.Nearest(_marks.Inside, centre + random.Offset(0, 28)) + random.Offset(0, 1);
            at += random.Lift(1 + patient.HeightMm / 4);
            var half = random.Between(1.5, 2.5) * random.Direction();
            switch (kind)
            {
                case < 0.4: _kit.Wire([at - half, at + half], random.Between(0.35, 0.7), metal); break;
                case < 0.8: _kit.Clip(at, metal); break;
                default: _kit.Coil(at, random.Between(2, 6)); break;
            }
        }
    }

    private void ImplantDevice()
    {
        var at = random.Pick(_marks.UnderSkin);
        _kit.Device(at + random.Lift(10), random.Around(Landmarks.Nearest(_marks.OnSkin, at) - at, 15));
        for (var leads = random.Next(4); leads > 0; leads--)
        {
            var place = Landmarks.Nearest(_marks.Soft, random.Pick(at, _marks.Centre) + random.Offset(10, 35));
            var metal = random.Pick(Steel, CobaltChrome, Tungsten);
            _kit.Lead(place, random.Around(Vector3.UnitZ, 40), random.Between(0.5, 1.1), metal);
        }
    }

    private void Wire()
    {
        if (_marks.Bone.Length == 0)
        {
            return;
        }

        var sternum = Landmarks.Nearest(_marks.Bone, _marks.Centre - 150 * Vector3.UnitY);
        var (at, metal) =
            (random.Chance(0.6) ? sternum : random.Pick(_marks.Bone), random.Pick(Steel, Steel, Titanium));
        var (loopMm, wireMm, apartMm) = (random.Between(6, 15), random.Between(0.3, 0.7), random.Between(12, 25));
        for (var loop = -1; loop <= 1; loop++)
        {
            var centre = at + random.Offset(0, 4) + random.Lift(1.5) + loop * apartMm * Vector3.UnitZ;
            _kit.Loop(centre, random.Around(Vector3.UnitZ, random.Between(0, 25)), loopMm, 400, wireMm, metal);
        }
    }

    private void Scatter()
    {
        var metal = random.Chance(0.85) ? Alloy() : random.Pick(Copper, Gold, Amalgam);
        var at = random.Pick(_marks.Inside);
        for (var count = random.Pick(1, 2, 2, 2, 3, 4); count > 0; count--)
        {
            var radius = random.LogBetween(2, metal == Gold || metal == Amalgam ? 5 : 14);
            var half = 3 * radius * random.Around(Vector3.UnitZ, 45);
            var size = radius * new Vector3(random.Between(0.3, 1), random.Between(0.3, 1), random.Between(0.5, 2));
            switch (random.NextDouble())
            {
                case < 0.45: _kit.Wire([at - half, at + half], radius, metal); break;
                case < 0.8: _kit.Lump(at + random.Lift(radius / 2), radius, metal); break;
                default: _kit.Add(Solid.Box(at, size, random.Direction(), random.Degrees()), metal); break;
            }

            var next = random.Chance(0.4) ? _marks.Opposite(at) + random.Offset(0, 8) : at + random.Offset(20, 120);
            at = Landmarks.Nearest(_marks.Inside, next);
        }
    }
}
