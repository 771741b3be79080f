using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>What <see cref="ScanReconstructor"/> does, for one kind of scan.</summary>
internal interface IReconstructor
{
    int? Kev { get; }

    void Check(int slice);

    /// <summary>Does the work that all slices share, if there is any.</summary>
    void Prepare(WorkLoop loop);

    ReconstructedSlice Reconstruct(int slice);
}
