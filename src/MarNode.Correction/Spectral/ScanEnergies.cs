using MarNode.Correction.Catalog;
using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>What can be made of a scan's one or two energy bins.</summary>
internal sealed class ScanEnergies
{
    private readonly ChannelModels? _models;

    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the scan.</exception>
    public ScanEnergies(MeasuredScan scan, Pipeline? pipeline)
    {
        CalibrationMatch.Require(scan, pipeline is { Takes: PipelineInputs.TwoEnergies } ? pipeline : null);
        _models = scan.Calibration is null ? null : new ChannelModels(scan.Calibration);
        BinSum = scan.Protocol.Bins is { } bins ? new BinSum(scan.Protocol, bins, _models) : null;
        if (_models is not null && pipeline?.ForTwoEnergies is { } method)
        {
            Monochromator = new Monochromator(scan.Protocol, method, _models);
        }
    }

    /// <summary>Null for one energy.</summary>
    public BinSum? BinSum { get; }

    /// <summary>Null unless the images are to be monochromatic.</summary>
    public Monochromator? Monochromator { get; }

    /// <summary>What is doubtful about the calibration, going by the densest rays.</summary>
    public string? Warning(MeasuredLines densest) =>
        _models is null ? BinSum?.Warning : BowTieCheck.Warning(densest, _models);
}
