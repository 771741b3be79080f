using System.Numerics;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Patients;

/// <summary>What a radiologist looks for beside an implant, and a correction must not erase.</summary>
internal static class Lesions
{
    /// <summary>Paints lesions, gas, osteolysis and fractures around the hardware, and returns them.</summary>
    public static List<Solid> Plant(Patient patient, Random random)
    {
        var halfMm = patient.HeightMm / 2;
        var inSight = patient.Implants.FindAll(part =>
            part.Solid.Extent(Vector3.UnitZ) is var (low, high) && low < halfMm && high > -halfMm);
        List<Solid> planted = [];
        for (var tries = inSight.Count > 0 ? random.Next(16) : 0; tries > 0; tries--)
        {
            var beside = random.Pick(inSight).Solid;
            var place = (beside.At(random.Direction()) + random.Offset(4, 35)) with { Z = 0 } + random.Lift(halfMm);
            if (patient.At(place) is var hu and > -150)
            {
                planted.Add(hu > 180 ? InBone(patient, place, random) : InSoftTissue(patient, place, random));
            }
        }

        return planted;
    }

    private static Solid InBone(Patient patient, Vector3 place, Random random)
    {
        var crack = new Vector3(random.Between(4, 11), random.Between(4, 11), random.Between(0.3, 1));
        var solid = random.Chance(0.5)
            ? Blob(place, random.Between(2, 6), random)
            : Solid.Box(place, crack, Sampling.Heading(random.Degrees(), random.Between(-30, 30)));
        var filling = random.Between(10, 70);
        patient.Paint(solid, hu => Math.Min(hu, filling));
        return solid;
    }

    private static Solid InSoftTissue(Patient patient, Vector3 place, Random random)
    {
        var (radiusMm, contrastHu) = random.NextDouble() switch
        {
            < 0.06 => (random.Between(1, 4), -1000),
            < 0.14 => (random.Between(1, 3), random.Between(200, 900)),
            _ => (random.Between(2, 8), random.Between(25, 130) * random.Pick(-1, 1, 1)),
        };
        var solid = Blob(place, radiusMm, random);
        patient.Paint(solid, hu => hu < -300 ? hu : Math.Clamp(hu + contrastHu, Patient.AirHu, Patient.DensestHu));
        return solid;
    }

    private static Solid Blob(Vector3 place, float radiusMm, Random random) =>
        Solid.Ellipsoid(place, radiusMm * new Vector3(1, 1, random.Between(0.6, 1)), random.Direction());
}
