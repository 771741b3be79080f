using MarNode.Correction.Detection;
using MarNode.Correction.Volumes;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Reconstructs the slices of one measured scan through a pipeline. It may serve many threads.</summary>
public sealed class ScanReconstructor
{
    private readonly IReconstructor _reconstructor;

    /// <param name="scan">The projections.</param>
    /// <param name="pipeline">The correction, or null for plain FBP.</param>
    /// <param name="detector">Finds the metal.</param>
    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the scan.</exception>
    public ScanReconstructor(MeasuredScan scan, Pipeline? pipeline, MetalDetector detector) => _reconstructor = scan.Protocol.Cone is null
        ? new SinogramReconstructor(StandardOrder.Of(scan), pipeline, detector)
        : new ConeReconstructor(StandardOrder.Of(scan), pipeline, detector);

    /// <summary>The energy of every slice, if the images are monochromatic.</summary>
    public int? Kev => _reconstructor.Kev;

    /// <summary>Throws what <see cref="Reconstruct"/> would, at a fraction of its cost.</summary>
    public void Check(int slice) => _reconstructor.Check(slice);

    /// <summary>For a scan in three dimensions, the first call makes the whole volume, on all cores.</summary>
    /// <exception cref="ProjectionDataException">The slice's data cannot give a true image.</exception>
    public ReconstructedSlice Reconstruct(int slice) => _reconstructor.Reconstruct(slice);

    /// <summary>Makes the volume of a scan in three dimensions beforehand, on the caller's threads.</summary>
    internal void Prepare(WorkLoop loop) => _reconstructor.Prepare(loop);
}
