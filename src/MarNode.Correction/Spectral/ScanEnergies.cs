using MarNode.Correction.Measured;
using MarNode.Correction.Pipelines;
using MarNode.Tomography;

namespace MarNode.Correction.Spectral;

/// <summary>What can be made of a scan's one or two energy bins.</summary>
internal sealed class ScanEnergies
{
    private readonly ChannelModels? _models;
    private readonly BinSum? _binSum;

    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the scan.</exception>
    public ScanEnergies(MeasuredScan scan, Pipeline? pipeline)
    {
        CalibrationMatch.Require(scan, pipeline as MonochromaticPipeline);
        Scale = (float)(Attenuation.Water / scan.Protocol.WaterPerMm);
        _models = scan.Calibration is null ? null : new ChannelModels(scan.Calibration);
        _binSum = scan.Protocol.Bins is { } bins ? new BinSum(scan.Protocol, bins, _models) : null;
        if (_models is not null && MonochromaticPipeline.StandingFor(pipeline) is { } method)
        {
            Monochromator = new Monochromator(scan.Protocol, method, _models);
        }
    }

    /// <summary>What brings the line integrals of one energy to the <see cref="Attenuation"/> scale.</summary>
    public float Scale { get; }

    /// <summary>Null unless the images are to be monochromatic.</summary>
    public Monochromator? Monochromator { get; }

    /// <summary>What a scanner with one energy would have measured, on the <see cref="Attenuation"/> scale.</summary>
    public Sinogram Conventional(MeasuredSlice measured) => _binSum?.Of(measured) ?? measured.Bins[0] * Scale;

    /// <summary>The warnings about the rays, and about their calibration.</summary>
    public List<string> Warnings(MeasuredSlice measured) =>
        (_models is null ? _binSum?.Warning : BowTieCheck.Warning(measured, _models)) is { } warning
            ? [.. measured.Warnings, warning]
            : [.. measured.Warnings];
}
