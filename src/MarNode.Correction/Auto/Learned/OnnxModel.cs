using Microsoft.ML.OnnxRuntime;

namespace MarNode.Correction.Auto.Learned;

/// <summary>Trained weights on ONNX Runtime's CPU provider. It works on the calling thread, and may serve many.</summary>
internal sealed class OnnxModel : IDisposable
{
    private static readonly Lazy<OrtEnv> Runtime = new(StartRuntime);

    private readonly InferenceSession _session;

    public OnnxModel(byte[] weights)
    {
        _ = Runtime.Value;
        using var options = new SessionOptions { IntraOpNumThreads = 1, InterOpNumThreads = 1, EnableMemoryPattern = false };
        options.AddSessionConfigEntry("session.use_env_allocators", "1");
        _session = new InferenceSession(weights, options);
    }

    /// <summary>Both <paramref name="given"/> and <paramref name="answer"/> are planes of one width and height.</summary>
    public void Run(Memory<float> given, int width, int height, float[] sizesMm, Memory<float> answer)
    {
        using OrtValue input = Planes(given), output = Planes(answer);
        using var sizes = OrtValue.CreateTensorValueFromMemory(sizesMm, [1, sizesMm.Length, 1, 1]);
        using var options = new RunOptions();
        _session.Run(options, _session.InputNames, [input, sizes], _session.OutputNames, [output]);

        OrtValue Planes(Memory<float> values) => OrtValue.CreateTensorValueFromMemory(
            OrtMemoryInfo.DefaultInstance, values, [1, values.Length / (width * height), height, width]);
    }

    public void Dispose() => _session.Dispose();

    private static OrtEnv StartRuntime()
    {
        var runtime = OrtEnv.Instance();
        runtime.DisableTelemetryEvents();

        // One pool for all networks, which grows by what is asked of it and not by doubling.
        using var pool = new OrtArenaCfg(0, arenaExtendStrategy: 1, -1, -1);
        runtime.CreateAndRegisterAllocator(OrtMemoryInfo.DefaultInstance, pool);
        return runtime;
    }
}
