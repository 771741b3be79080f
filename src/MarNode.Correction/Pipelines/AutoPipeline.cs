using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Auto.Measured;
using MarNode.Correction.Catalog;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>
/// The default: the <see cref="LearnedMethod"/> where it applies, else the <see cref="WeightFreeMethod"/>, and a check of the result.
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

    private string WithoutNetwork => $"{Name} {UseNetwork.Name}=off";

    internal override string? SettingsOn(ImageGrid grid) => TrainingRange.WhyOutside(grid) is null ? null : WithoutNetwork;

    internal override void Prepare() => _ = withNetwork ? LearnedMethod.Installed : null;

    internal override Repair Repair(MetalScan scan) => new RayMethod(FromImage).Repair(scan);

    internal override SliceCorrection Correct(MetalSlice slice) => slice.PutMetalBack(FromImage(slice), Name);

    private Corrected FromImage(MetalSlice source)
    {
        var whole = MaskedSlice.Of(source);
        var window = whole.BodyWindow(NetworkInput.SideStep);
        var slice = whole.Crop(window);
        if (slice.Readable.Erode(1).IsEmpty)
        {
            const string reason = "unchanged: no tissue to judge streaks by";
            return new Corrected(source.Image, reason) { Settings = WithoutNetwork };
        }

        var unfamiliar = withNetwork ? TrainingRange.WhyOutside(whole) : null;
        var part = withNetwork && unfamiliar is null
            ? LearnedMethod.Installed.Correct(slice)
            : WeightFreeMethod.Correct(slice);
        var corrected = source.IfBetter(part is { } some ? Paste(some) : default(Corrected?));
        var explained = $"{corrected.Action} (without the network: {unfamiliar})";
        return unfamiliar is null ? corrected : corrected with { Action = explained, Settings = WithoutNetwork };

        Corrected Paste(Corrected cropped)
        {
            NearBody.Confine(slice, cropped.Image);
            var image = source.Image.Clone();
            window.Paste(cropped.Image.Pixels, image);
            return new Corrected(image, cropped.Action, window.Paste(cropped.Metal!, image.Grid))
            {
                Estimate = cropped.Estimate?.Paste(window, image.Grid),
            };
        }
    }
}
