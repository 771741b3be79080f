using System.Globalization;
using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Physics and a network, twice in turn. The first network outlines the metal and blends the physical estimates into a prior image.
/// The rays through metal are fitted to that prior, and the second network makes the final image from both.
/// </summary>
internal sealed class LearnedMethod(Network first, Network second)
{
    /// <summary>Where the network expects a mean error above this, errors of 100 HU are common.</summary>
    private const float UncertainAboveHu = 40;

    private static object? _loading;

    /// <summary>The networks that ship with the program, loaded when first needed. A failure is not kept, so mended files are noticed.</summary>
    public static LearnedMethod Installed => LazyInitializer.EnsureInitialized(ref field, ref _loading, () => Load(Weights.Folder));

    /// <exception cref="PipelineException">The weights or the runtime are missing or damaged.</exception>
    public static LearnedMethod Load(string folder)
    {
        var weights = Weights.Read(folder);
        try
        {
            return new LearnedMethod(new Network(weights[0]), new Network(weights[1]));
        }
        catch (Exception problem) when (problem.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new PipelineException(
                "ONNX Runtime, which runs the network, cannot be loaded. Install MarNode again (on Windows, also the Visual C++ runtime), "
                + "or give pipeline 'auto' the option Network=off.");
        }
    }

    /// <param name="scene">The body, cropped to multiples of <see cref="Evidence.SideStep"/>.</param>
    public Corrected Correct(Scene scene)
    {
        using var space = new Workspace();
        var evidence = new Evidence(scene, space);
        var limit = new ChangeLimit(scene, evidence, space);
        var answer = Infer(scene, evidence, space);

        var image = new Image(scene.Grid);
        TensorPrimitives.Add(answer.TissueHu, Attenuation.Water, image.Pixels);
        limit.Apply(image.Pixels);
        var metal = MetalInsertion.Apply(scene, answer.Metal, image);
        return new Corrected(image, Summary(scene, answer, metal), metal);
    }

    /// <summary>The second network's answer, before any limit. The evidence is refined on the way.</summary>
    public Answer Infer(Scene scene, Evidence evidence, Workspace space)
    {
        evidence.Refine(first.Run(evidence.Planes, scene.Grid, scene.PixelMm, space));
        return second.Run(evidence.Planes, scene.Grid, scene.PixelMm, space);
    }

    private static string Summary(Scene scene, Answer answer, Mask metal)
    {
        var tissue = answer.TissueHu.Above(scene.Grid.Width, -500).Except(metal).Except(scene.Padding);
        var uncertainCm2 = answer.ErrorHu.Above(scene.Grid.Width, UncertainAboveHu).And(tissue).Count * scene.PixelMm * scene.PixelMm / 100;
        return string.Create(CultureInfo.InvariantCulture, $"corrected with the network; {uncertainCm2:F1} cm2 of tissue is uncertain");
    }
}
