using MarNode.Correction.Detection;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Spectral;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Reconstructs the slices of one measured scan through a pipeline. It may serve many threads.</summary>
public sealed class ScanReconstructor
{
    private const int FarthestNeighbour = 2;

    private readonly MeasuredScan _scan;
    private readonly Pipeline? _pipeline;
    private readonly SliceImager _imager;
    private readonly ChannelModels? _models;
    private readonly BinSum? _binSum;
    private readonly MonochromaticScan? _monochromatic;

    /// <param name="scan">The projections.</param>
    /// <param name="pipeline">The correction, or null for plain FBP.</param>
    /// <param name="detector">Finds the metal.</param>
    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the scan.</exception>
    public ScanReconstructor(MeasuredScan scan, Pipeline? pipeline, MetalDetector detector)
    {
        (_scan, _pipeline, _imager) = (scan, pipeline is null ? null : MeasuredAuto.For(pipeline), new SliceImager(scan.Protocol, detector));
        CalibrationMatch.Require(scan, pipeline as MonochromaticPipeline);
        _models = scan.Calibration is null ? null : new ChannelModels(scan.Calibration);
        _binSum = scan.Protocol.Bins is { } bins ? new BinSum(scan.Protocol, bins, _models) : null;
        if (_models is not null && MonochromaticPipeline.StandingFor(pipeline) is { } method)
        {
            _monochromatic = new MonochromaticScan(scan, method, _models, _imager);
        }
    }

    /// <summary>The energy of every slice, if the images are monochromatic.</summary>
    public int? Kev => _monochromatic?.Kev;

    /// <summary>Throws what <see cref="Reconstruct"/> would, at a fraction of its cost.</summary>
    public void Check(int slice)
    {
        var measured = MeasuredSlice.Read(_scan, slice);
        _monochromatic?.Decompose(measured);
    }

    /// <exception cref="ProjectionDataException">The slice's data cannot give a true image.</exception>
    public ReconstructedSlice Reconstruct(int slice)
    {
        var measured = MeasuredSlice.Read(_scan, slice);
        List<string> warnings = [.. measured.Warnings];
        if ((_models is null ? _binSum?.Warning : BowTieCheck.Warning(measured, _models)) is { } warning)
        {
            warnings.Add(warning);
        }

        var sinogram = Conventional(measured);
        if (_pipeline is null)
        {
            return new ReconstructedSlice(new SliceCorrection(_imager.PlainHu(sinogram), "plain FBP", 0, 0), 0, warnings);
        }

        var scan = _imager.Examine(sinogram, Neighbours(slice));
        var result = _monochromatic?.Correct(measured, scan, warnings) ?? _imager.Correct(scan, _pipeline);
        return new ReconstructedSlice(result, scan.Metal.Count * scan.Image.PixelMm * scan.Image.PixelMm, warnings);
    }

    /// <summary>What a scanner with one energy would have measured, on the <see cref="Attenuation"/> scale.</summary>
    private Sinogram Conventional(MeasuredSlice measured) => _binSum?.Of(measured) ?? measured.Bins[0] * (float)(Attenuation.Water / _scan.Protocol.WaterPerMm);

    private IEnumerable<MetalScan> Neighbours(int slice) =>
        from distance in Enumerable.Range(1, FarthestNeighbour)
        from neighbour in new[] { slice + distance, slice - distance }
        where neighbour >= 0 && neighbour < _scan.Protocol.Slices
        select _imager.Examine(Conventional(MeasuredSlice.Read(_scan, neighbour)));
}
