using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Catalog;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>
/// The default: the <see cref="LearnedMethod"/> where it applies, else the <see cref="WeightFreeMethod"/>, and a check of the result.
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

    private string WithoutNetwork => $"{Name} {UseNetwork.Name}=off";

    internal override string? SettingsOn(ImageGrid grid) => TrainingRange.WhyOutside(grid) is null ? null : WithoutNetwork;

    internal override void Prepare() => _ = withNetwork ? LearnedMethod.Installed : null;

    internal override Corrected Correct(MetalScan scan)
    {
        var whole = MaskedSlice.Of(scan);
        var window = whole.BodyWindow(NetworkInput.SideStep);
        var slice = whole.Crop(window);
        if (slice.Readable.Erode(1).IsEmpty)
        {
            return new Corrected(scan.Image, "unchanged: no tissue to judge streaks by") { Settings = WithoutNetwork };
        }

        var unfamiliar = withNetwork ? TrainingRange.WhyOutside(whole) : null;
        var note = unfamiliar is null ? "" : $" (without the network: {unfamiliar})";
        var settings = unfamiliar is null ? null : WithoutNetwork;
        var result = withNetwork && unfamiliar is null ? LearnedMethod.Installed.Correct(slice) : WeightFreeMethod.Correct(slice);
        if (result is var (part, action, metal))
        {
            NearBody.Confine(slice, part);
            var corrected = scan.Image.Clone();
            window.Paste(part.Pixels, corrected);
            if (scan.Streaks.Measure(corrected) < scan.Streaks.Before)
            {
                return new Corrected(corrected, action + note, window.Paste(metal!, corrected.Grid))
                {
                    Estimate = result.Value.Estimate?.Paste(window, corrected.Grid),
                    Settings = settings,
                };
            }
        }

        return new Corrected(scan.Image, "unchanged: no correction lowered the streaks" + note) { Settings = settings };
    }
}
