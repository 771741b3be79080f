using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;

namespace MarNode.Correction;

/// <summary>For callers that hold a <see cref="Pipeline"/> of which they have checked that it takes images.</summary>
public static class PipelineCalls
{
    /// <inheritdoc cref="ImagePipeline.Correct(CtSlice, SliceMetal)"/>
    public static SliceCorrection Correct(this Pipeline pipeline, CtSlice slice, SliceMetal metal) =>
        (pipeline.ForImages ?? throw new PipelineException(pipeline.WhyNotImages!)).Correct(slice, metal);
}
