using MarNode.Correction.Auto.Learned;
using Microsoft.ML.OnnxRuntime;

namespace MarNode.Correction.Tests.Auto.Learned;

/// <summary>The weights fit only the steps that they were trained with. <c>blending.onnx</c> holds those, as the trainer's PyTorch exports them.</summary>
public class BlendingTests
{
    private const int Width = 48, Height = 32, Pixels = Width * Height;

    [Theory]
    [InlineData(20)]
    [InlineData(3000)]
    public void The_features_are_those_that_the_trainer_works_out(float streaksHu)
    {
        var planes = Planes(streaksHu);
        var features = Unset(NetworkFeatures.MapCount * Pixels / 4);

        NetworkFeatures.Of(planes, Width, features);

        Assert.All(Reference("cells", planes, Maps(1)).Zip(features), pair => Assert.Equal(pair.First, pair.Second, 3e-4));
    }

    [Theory]
    [InlineData(20, 1)]
    [InlineData(3000, 1)]
    [InlineData(20, 100)]
    public void The_blend_is_that_which_the_trainer_works_out(float streaksHu, float highestOdds)
    {
        var (planes, maps) = (Planes(streaksHu), Maps(highestOdds));
        var expected = Reference("answer", planes, maps);
        var answer = Unset(expected.Length);

        NetworkBlend.Of(planes, maps, Width, new NetworkOutput(answer));

        double[] tolerances = [0.02 + 1e-4 * streaksHu, 1e-4, 0.02];
        Assert.All(answer, (value, i) => Assert.Equal(expected[i], value, tolerances[i / Pixels]));
    }

    private static float[] Unset(int length) => [.. Enumerable.Repeat(float.NaN, length)];

    private static float[] Planes(float streaksHu)
    {
        var random = new Random(1);
        float Within(float low, float high) => float.Lerp(low, high, random.NextSingle());
        return [.. Enumerable.Range(0, NetworkInput.PlaneCount * Pixels).Select(i => (Plane)(i / Pixels) switch
        {
            Plane.Kind => Within(-1, 1),
            Plane.Shadow => Within(-0.1f, 1),
            Plane.Envelope => Within(0, streaksHu),
            _ => Within(-streaksHu, 2 * streaksHu),
        })];
    }

    private static float[] Maps(float highest)
    {
        var random = new Random(2);
        return [.. Enumerable.Range(0, NetworkBlend.MapCount * Pixels / 4).Select(_ => highest * (2 * random.NextSingle() - 1))];
    }

    private static float[] Reference(string output, float[] planes, float[] maps)
    {
        using var session = new InferenceSession(Path.Combine(AppContext.BaseDirectory, "Auto", "Learned", "blending.onnx"));
        using var planesValue = OrtValue.CreateTensorValueFromMemory(planes, [1, NetworkInput.PlaneCount, Height, Width]);
        using var mapsValue = OrtValue.CreateTensorValueFromMemory(maps, [1, NetworkBlend.MapCount, Height / 2, Width / 2]);
        using var options = new RunOptions();
        using var results = session.Run(options, ["planes", "maps"], [planesValue, mapsValue], [output]);
        return results[0].GetTensorDataAsSpan<float>().ToArray();
    }
}
