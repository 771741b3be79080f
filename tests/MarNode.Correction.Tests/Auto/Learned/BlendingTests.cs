using MarNode.Correction.Auto.Learned;
using Microsoft.ML.OnnxRuntime;

namespace MarNode.Correction.Tests.Auto.Learned;

/// <summary>The weights fit only the steps that they were trained with. <c>blending-*.onnx</c> hold those, as the trainer's PyTorch exports them.</summary>
public class BlendingTests
{
    private const int Width = 48, Height = 32, Pixels = Width * Height;

    [Theory]
    [InlineData("first", 20)]
    [InlineData("first", 3000)]
    [InlineData("second", 20)]
    [InlineData("second", 3000)]
    public void The_features_are_those_that_the_trainer_works_out(string network, float streaksHu)
    {
        var planes = Planes(network, streaksHu);
        var features = Unset(LayoutOf(network).Features * Pixels);

        NetworkFeatures.Of(LayoutOf(network), planes, Width, features);

        Assert.All(Reference(network, "cells", planes, Maps(network, 1)).Zip(features), pair => Assert.Equal(pair.First, pair.Second, 3e-4));
    }

    [Theory]
    [InlineData("first", 20, 1)]
    [InlineData("first", 3000, 1)]
    [InlineData("first", 20, 100)]
    [InlineData("second", 20, 1)]
    [InlineData("second", 3000, 1)]
    public void The_blend_is_that_which_the_trainer_works_out(string network, float streaksHu, float highestOdds)
    {
        var (planes, maps) = (Planes(network, streaksHu), Maps(network, highestOdds));
        var expected = Reference(network, "answer", planes, maps);
        var answer = Unset(expected.Length);

        new NetworkBlend(LayoutOf(network)).Of(planes, maps, Width, new NetworkOutput(answer));

        double[] tolerances = [0.02 + 1e-4 * streaksHu, 1e-4, 0.02];
        Assert.All(answer, (value, i) => Assert.Equal(expected[i], value, tolerances[i / Pixels]));
    }

    private static NetworkLayout LayoutOf(string network) => network == "first" ? NetworkLayout.First : NetworkLayout.Second;

    private static float[] Unset(int length) => [.. Enumerable.Repeat(float.NaN, length)];

    private static float[] Planes(string network, float streaksHu)
    {
        var random = new Random(1);
        float Within(float low, float high) => float.Lerp(low, high, random.NextSingle());
        return [.. Enumerable.Range(0, LayoutOf(network).Planes * Pixels).Select(i => (Plane)(i / Pixels) switch
        {
            Plane.Kind => Within(-1, 1),
            Plane.Shadow or >= Plane.NeighbourMetal => Within(-0.1f, 1),
            Plane.Envelope => Within(0, streaksHu),
            _ => Within(-streaksHu, 2 * streaksHu),
        })];
    }

    private static float[] Maps(string network, float highest)
    {
        var random = new Random(2);
        return [.. Enumerable.Range(0, new NetworkBlend(LayoutOf(network)).MapCount * Pixels / 4).Select(_ => highest * (2 * random.NextSingle() - 1))];
    }

    private static float[] Reference(string network, string output, float[] planes, float[] maps)
    {
        using var session = new InferenceSession(Path.Combine(AppContext.BaseDirectory, "Auto", "Learned", $"blending-{network}.onnx"));
        using var planesValue = OrtValue.CreateTensorValueFromMemory(planes, [1, LayoutOf(network).Planes, Height, Width]);
        using var mapsValue = OrtValue.CreateTensorValueFromMemory(maps, [1, maps.Length / (Pixels / 4), Height / 2, Width / 2]);
        using var options = new RunOptions();
        using var results = session.Run(options, ["planes", "maps"], [planesValue, mapsValue], [output]);
        return results[0].GetTensorDataAsSpan<float>().ToArray();
    }
}
