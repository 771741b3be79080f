using System.Numerics;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Simulation.Patients;

/// <summary>What a radiologist looks for beside an implant, and a correction must not erase.</summary>
internal static class Lesions
{
    /// <summary>Half the width of the thinnest part that is fixed in bone. Wires and clips are not.</summary>
    private const float ThinnestFixtureMm = 1.3f;

    /// <summary>Paints lucent lines, lesions, gas, osteolysis and fractures around the hardware, and returns their pixels in each slice.</summary>
    public static Mask[] Plant(Patient patient, Random random)
    {
        var (halfMm, inSight) = (patient.HeightMm / 2, patient.InSight);
        var fixtures = inSight.Where(part => part.Share > 0).Select(part => part.Solid)
            .Where(solid => Math.Min(solid.HalfMm.X, solid.HalfMm.Y) > ThinnestFixtureMm).ToList();
        if (random.Chance(0.25))
        {
            Embed(patient, fixtures, random);
        }

        var before = Array.ConvertAll(patient.Hu.Slices, slice => slice.Clone());
        if (random.Chance(0.45))
        {
            Loosen(patient, fixtures, random);
        }

        for (var tries = inSight.Count > 0 ? random.Next(16) : 0; tries > 0; tries--)
        {
            var beside = random.Pick(inSight).Solid;
            var place = (beside.At(random.Direction()) + random.Offset(4, 35)) with { Z = 0 } + random.Lift(halfMm);
            if (patient.At(place) is var hu and > -150)
            {
                Action<Patient, Vector3, Random> paint = hu > 180 ? InBone : InSoftTissue;
                paint(patient, place, random);
            }
        }

        return [.. patient.Hu.Slices.Zip(before, (after, plain) => (after - plain).Where(change => Math.Abs(change) > 5))];
    }

    /// <summary>Grows bone against the metal, so that a network meets that as often as its absence. The tissue's grain becomes the bone's.</summary>
    private static void Embed(Patient patient, List<Solid> fixtures, Random random)
    {
        var boneHu = random.LogBetween(300, 1300);
        foreach (var solid in fixtures.Where(_ => random.Chance(0.7)))
        {
            patient.Paint(solid.Grown(random.Between(1.5, 7)), hu => hu > 250 ? hu : hu + boneHu * Math.Clamp((hu + 50) / 130, 0, 1));
        }
    }

    /// <summary>Turns the bone along some of the metal into soft tissue, wholly or in part.</summary>
    private static void Loosen(Patient patient, List<Solid> fixtures, Random random)
    {
        var (fillingHu, widthMm, left) = (random.Between(10, 70), random.Between(0.8, 3), random.Pick(0, 0, random.Between(0, 0.6)));
        foreach (var solid in fixtures.Where(_ => random.Chance(0.8)))
        {
            var line = solid.Grown(widthMm) with { Centre = solid.Centre + random.Pick(0, 0, widthMm) * random.Direction() };
            patient.Paint(line, hu => hu < 150 ? hu : fillingHu + left * (hu - fillingHu));
        }
    }

    private static void InBone(Patient patient, Vector3 place, Random random)
    {
        var crack = new Vector3(random.Between(4, 11), random.Between(4, 11), random.Between(0.3, 1));
        var solid = random.Chance(0.5)
            ? Blob(place, random.Between(2, 6), random)
            : Solid.Box(place, crack, Sampling.Heading(random.Degrees(), random.Between(-30, 30)));
        var filling = random.Between(10, 70);
        patient.Paint(solid, hu => Math.Min(hu, filling));
    }

    private static void InSoftTissue(Patient patient, Vector3 place, Random random)
    {
        var (radiusMm, contrastHu) = random.NextDouble() switch
        {
            < 0.06 => (random.Between(1, 4), -1000),
            < 0.14 => (random.Between(1, 3), random.Between(200, 900)),
            _ => (random.Between(2, 8), random.Between(25, 130) * random.Pick(-1, 1, 1)),
        };
        var solid = Blob(place, radiusMm, random);
        patient.Paint(solid, hu => hu < -300 ? hu : Math.Clamp(hu + contrastHu, Patient.AirHu, Patient.DensestHu));
    }

    private static Solid Blob(Vector3 place, float radiusMm, Random random) =>
        Solid.Ellipsoid(place, radiusMm * new Vector3(1, 1, random.Between(0.6, 1)), random.Direction());
}
