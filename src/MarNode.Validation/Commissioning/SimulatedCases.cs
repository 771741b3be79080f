using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Simulation;
using MarNode.Simulation.Patients;

namespace MarNode.Validation.Commissioning;

/// <summary>Implants hardware in a site's volumes, and scans it in a helix like theirs.</summary>
internal sealed class SimulatedCases(SiteScans scans, MetalDetector detector, int casesOfEachKind, bool extendedScale)
    : ICaseSource
{
    /// <summary>A kind goes round its sites, so that one comes again only when all have had their turn.</summary>
    /// <exception cref="UnsuitableInputException">No kind has any.</exception>
    public (CasePlan[] Cases, string[] LeftOut) Plan(int seed)
    {
        // The training pairs have positive seeds.
        var (found, random) = (scans.FindSites(), new Random((int)new SplitMix(-1 - seed).Seed & int.MaxValue));
        List<CasePlan> cases = [];
        List<string> leftOut = [];
        foreach (var kind in ImplantKind.All)
        {
            var sites = Array.FindAll(found, one => kind.Sites.Contains(one.Site.Kind));
            random.Shuffle(sites);
            leftOut.AddRange(sites.Length == 0 ? [$"{kind.Name}: left out, since no slice shows {kind.Needs}."] : []);
            cases.AddRange(Enumerable.Range(0, sites.Length == 0 ? 0 : casesOfEachKind)
                .Select(turn => sites[turn % sites.Length])
                .Select(one => new CasePlan(kind.Name, one.Slice.Name, random.Next(), one.Site)));
        }

        return cases.Count > 0 ? ([.. cases], [.. leftOut]) : throw new UnsuitableInputException(
            "No slice shows a body in which an implant could be placed. Give scans of a pelvis, a spine or a jaw, or a "
            + "phantom's with --with-metal.");
    }

    public SiteStack? StackOf(CasePlan plan) => SliceOf(plan)?.Stack;

    public TestCase Create(CasePlan plan)
    {
        var (slice, random) = (SliceOf(plan)!, new Random(plan.Seed));
        var patient = slice.Stack.Around(slice.Index);
        ImplantKind.All.Single(kind => kind.Name == plan.Kind).Operate(patient, plan.Site!, random);
        (float FloorHu, float CeilingHu) scale = (-1024, extendedScale ? 31743 : 3071);
        var pair = slice.Stack.Technique.Scan(patient, scale, new SplitMix(random.Next()));
        var scan = Array.ConvertAll(pair.ScanHu.Slices, hu => new CtSlice(hu, pair.Padding, scale.FloorHu, scale.CeilingHu));
        var (grid, implants) = (patient.Grid, Array.ConvertAll(pair.Metal.Slices, ScanPair.Implant));
        var metal = detector.Combine(Array.ConvertAll(scan, detector.Examine), grid.SliceSpacingMm).Slices;
        var stack = new CtVolume([.. scan.Select((_, index) => grid.ZMm(index))], metal, index => scan[index]);
        return new TestCase(stack, pair.TruthHu.Slices, implants, Level: (int)Math.Round(grid.SliceAt(patient.LevelMm)))
        {
            Plastic = Array.ConvertAll(patient.Hu.Slices, hu =>
                hu.Where(value => Math.Abs(value - ImplantKind.PolyethyleneHu) < 0.01f).Erode(1).Dilate(2)),
        };
    }

    private SiteSlice? SliceOf(CasePlan plan) => scans.Slices.FirstOrDefault(slice => slice.Name == plan.Slice);
}
