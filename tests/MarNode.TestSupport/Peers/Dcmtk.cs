namespace MarNode.TestSupport;

/// <summary>DCMTK's command-line tools.</summary>
public static class Dcmtk
{
    public static Task<ProcessResult> RunAsync(string tool, params string[] arguments) => ProcessResult.RunAsync(Require.Program(tool, "dcmtk"), arguments);

    /// <summary>Sends files and folders to a loopback port with <c>storescu</c>, as SCANNER. Options may come among the paths.</summary>
    public static Task<ProcessResult> StoreAsync(int port, string calledAeTitle, params string[] pathsAndOptions) =>
        RunAsync("storescu", ["-aet", "SCANNER", "-aec", calledAeTitle, "+sd", "+r", "-R", "127.0.0.1", $"{port}", .. pathsAndOptions]);

    public static Task<ProcessResult> EchoAsync(int port, string calledAeTitle, params string[] options) =>
        RunAsync("echoscu", ["-aec", calledAeTitle, .. options, "127.0.0.1", $"{port}"]);
}
