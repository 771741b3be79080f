using MarNode.Correction.Detection;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Spectral;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Reconstructs slices that each have a whole sinogram of their own.</summary>
internal sealed class SinogramReconstructor : IReconstructor
{
    private const int FarthestNeighbour = 2;

    private readonly MeasuredScan _scan;
    private readonly Pipeline? _pipeline;
    private readonly SliceImager _imager;
    private readonly ScanEnergies _energies;

    public SinogramReconstructor(MeasuredScan scan, Pipeline? pipeline, MetalDetector detector)
    {
        _scan = scan;
        _pipeline = pipeline is null ? null : MeasuredAuto.For(pipeline);
        _imager = new SliceImager(scan.Protocol, detector);
        _energies = new ScanEnergies(scan, pipeline);
        Kev = _energies.Monochromator is { } monochromator ? monochromator.Kev ?? KevWithFewestStreaks(monochromator) : null;
    }

    public int? Kev { get; }

    public void Check(int slice)
    {
        var measured = MeasuredSlice.Read(_scan, slice);
        _energies.Monochromator?.DecomposeChecked(measured);
    }

    public void Prepare(WorkLoop loop)
    {
    }

    public ReconstructedSlice Reconstruct(int slice)
    {
        var measured = MeasuredSlice.Read(_scan, slice);
        var warnings = _energies.Warnings(measured);
        var sinogram = _energies.Conventional(measured);
        if (_pipeline is null)
        {
            return new ReconstructedSlice(new SliceCorrection(_imager.PlainHu(sinogram), "plain FBP", 0, 0), 0, warnings);
        }

        var scan = _imager.Examine(sinogram, Neighbours(slice));
        var result = _energies.Monochromator is { } monochromator
            ? Monochromatic(monochromator, measured, scan, warnings)
            : _imager.Correct(scan, _pipeline);
        return new ReconstructedSlice(result, scan.Metal.Count * scan.Image.PixelMm * scan.Image.PixelMm, warnings);
    }

    private SliceCorrection Monochromatic(Monochromator monochromator, MeasuredSlice measured, MetalScan conventional, List<string> warnings)
    {
        var basis = monochromator.DecomposeChecked(measured);
        var sinogram = basis.At(Kev!.Value);
        var needsRepair = monochromator.NeedsRepair(basis, !conventional.Metal.IsEmpty, warnings);
        var action = monochromator.Action(Kev.Value, needsRepair);
        var streaks = conventional.Streaks;
        return needsRepair
            ? _imager.Correct(_imager.Examine(sinogram), Monochromator.Repair) with { Action = action, StreaksBeforeHu = streaks.Before }
            : new SliceCorrection(_imager.PlainHu(sinogram), action, streaks.Before, streaks.Measure(conventional.Projector.Reconstruct(sinogram)));
    }

    /// <summary>Tries energies on the slice with the densest ray.</summary>
    private int KevWithFewestStreaks(Monochromator monochromator)
    {
        var basis = monochromator.DecomposeChecked(MeasuredSlice.Read(_scan, _scan.DensestSlice()));
        var hardest = _imager.Examine(basis.At(MonochromaticPipeline.HighestKev));
        return monochromator.KevWithFewestStreaks(hardest.Image, hardest.Reconstruct(basis.At(MonochromaticPipeline.LowestKev)), hardest.Streaks);
    }

    private IEnumerable<MetalScan> Neighbours(int slice) =>
        from distance in Enumerable.Range(1, FarthestNeighbour)
        from neighbour in new[] { slice + distance, slice - distance }
        where neighbour >= 0 && neighbour < _scan.Protocol.Slices
        select _imager.Examine(_energies.Conventional(MeasuredSlice.Read(_scan, neighbour)));
}
