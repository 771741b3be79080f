using System.Numerics;
using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Shapes;
using MarNode.Validation.Anatomy;

namespace MarNode.Validation.Commissioning;

/// <summary>Ordinary hardware, put where a surgeon would. Training's <see cref="Surgery"/> strays from both on purpose.</summary>
/// <param name="Name">In a reader's words.</param>
/// <param name="Needs">The anatomy, in words that can follow "no slice shows".</param>
/// <param name="Operate">Puts it into a patient, whose level is the site's slice.</param>
/// <param name="Sites">Those that suit it.</param>
internal sealed record ImplantKind(string Name, string Needs, Action<Patient, Site, Random> Operate, params SiteKind[] Sites)
{
    public const string Small = "Markers and clips";

    /// <summary>No scan holds this value, so it also tells the liner from the fat.</summary>
    public const float PolyethyleneHu = -70.0625f;

    private const string Hips = "both femoral heads in their sockets";
    private const float MuscleHu = 40;

    public static IReadOnlyList<ImplantKind> All { get; } =
    [
        new("One hip", Hips, (patient, site, random) => ReplaceHips(patient, site, random, random.Next(2)), SiteKind.Hips),
        new("Two hips", Hips, (patient, site, random) => ReplaceHips(patient, site, random, 0, 1), SiteKind.Hips),
        new("Titanium screws", "a vertebra through both its pedicles", FuseSpine, SiteKind.Vertebra),
        new("Fillings", "a jaw with teeth", Fill, SiteKind.Teeth),
        new(Small, "the pelvic organs, or the fat in front of a vertebra", Mark, SiteKind.PelvicOrgan, SiteKind.Vessels),
    ];

    private static Vector3 At(Patient patient, Vector2 place) => new(place, patient.LevelMm);

    /// <summary>
    /// The head is removed, and the socket reamed for a titanium cup, which holds a liner and a cobalt-chrome ball.
    /// </summary>
    private static void ReplaceHips(Patient patient, Site site, Random random, params int[] hips)
    {
        var kit = new ImplantKit(patient, random);
        var (cupMm, ballMm) = (Math.Max(site.SizeMm + 3, 25), random.Pick(14, 16, 18));
        foreach (var hip in hips)
        {
            var (at, outward) = (At(patient, site.Places[hip]), hip == 0 ? -1 : 1);
            var cup = Solid.Ellipsoid(at, new Vector3(cupMm),
                random.Around(new Vector3(-outward, 0.35f, 1), 5)) with
            { Cut = (0, 1) };
            var liner = cup.Grown(-random.Between(3, 4));
            patient.Paint(Solid.Ball(at, cupMm - 1), hu => Math.Min(hu, MuscleHu));
            patient.Paint(liner, PolyethyleneHu);
            kit.Hollow(cup, liner, Material.Titanium);
            kit.Joint(at, random.Around(new Vector3(outward, 0.25f, -1), 5), ballMm, Material.CobaltChrome, withCup: false);
        }
    }

    /// <summary>A screw through each pedicle, and rods towards the next levels.</summary>
    private static void FuseSpine(Patient patient, Site site, Random random)
    {
        var kit = new ImplantKit(patient, random);
        foreach (var way in site.Places.Chunk(2))
        {
            var head = kit.Screw(At(patient, way[0]), At(patient, way[1]) + random.Lift(2), site.SizeMm, Material.Titanium,
                isForked: true);
            kit.Wire([head - 35 * Vector3.UnitZ, head + 35 * Vector3.UnitZ], radius: 2.75f, Material.Titanium);
        }
    }

    /// <summary>Amalgam, in some of the teeth that lie furthest back.</summary>
    private static void Fill(Patient patient, Site site, Random random)
    {
        var molars = site.Places.OrderByDescending(place => place.Y).Take(5).ToArray();
        random.Shuffle(molars);
        foreach (var tooth in molars.Take(random.Next(2, 5)))
        {
            new ImplantKit(patient, random).Lump(At(patient, tooth), random.Between(2, 3), Material.Amalgam);
        }
    }

    /// <summary>Gold markers in an organ, or clips along the vessels. Tungsten stands in for their tantalum.</summary>
    private static void Mark(Patient patient, Site site, Random random)
    {
        var (kit, places) = (new ImplantKit(patient, random), site.Places.ToArray());
        random.Shuffle(places);
        foreach (var at in places.Take(site.Kind == SiteKind.Vessels ? 5 : 3)
            .Select(place => At(patient, place) + random.Lift(1)))
        {
            if (site.Kind == SiteKind.Vessels)
            {
                kit.Clip(at, Material.Tungsten);
            }
            else
            {
                var half = 2 * random.Around(Vector3.UnitZ, 30);
                kit.Wire([at - half, at + half], radius: 0.5f, Material.Gold);
            }
        }
    }
}
