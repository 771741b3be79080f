using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Auto.Measured;
using MarNode.Correction.Catalog;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>
/// The default: the <see cref="AutoMethod"/>, with the neighbouring slices where there are any.
/// Measured rays add the <see cref="RayMethod"/>, and two calibrated bins get the best monochromatic method.
/// </summary>
internal sealed class AutoPipeline(bool withNetwork) : ImagePipeline
{
    private static readonly ChoiceOption UseNetwork =
        new("Network", "Whether trained networks restore the tissue. Without them, physics alone does.", "on", "off");

    public static PipelineDefinition Definition { get; } = new(
        "auto",
        "Finds the errors of the rays through metal, restores the tissue with trained networks, and checks its own result.",
        [UseNetwork],
        options => new AutoPipeline(withNetwork: options.Get(UseNetwork) == "on"));

    internal override string? WeightsHash => withNetwork ? Weights.Hash : null;

    internal override MonochromaticPipeline? ForTwoEnergies => MonochromaticPipeline.Table.Create([]).ForTwoEnergies;

    private LearnedMethod? Learned => withNetwork ? LearnedMethod.Installed : null;

    public override StackCorrection Begin(CtVolume stack) =>
        Learned is { } method && SettingsOn(stack.Grid) is null ? new AutoCorrection(this, stack, method) : base.Begin(stack);

    internal override string? SettingsOn(ImageGrid grid) => TrainingRange.WhyOutside(grid) is null ? null : AutoMethod.WithoutNetwork;

    internal override void Prepare() => _ = Learned;

    internal override Repair Repair(MetalScan scan) => new RayMethod(this, Learned).Repair(scan);

    internal override SliceCorrection Correct(MetalSlice slice) => slice.PutMetalBack(AutoMethod.Correct(slice, Learned), Name);
}
