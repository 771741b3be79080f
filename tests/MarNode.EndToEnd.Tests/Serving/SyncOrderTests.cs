using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Network;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>Killing the node cannot show a missing sync, since the system's cache outlives it. Its system calls can.</summary>
[SupportedOSPlatform("linux")]
public sealed class SyncOrderTests : IDisposable
{
    private static readonly (string Step, string Call)[] Steps =
    [
        ("write", @"pwrite64\(\d+<[^>]*\.(part|dcm)>"),
        ("move", @"rename\w*\(.*\.part"".*\.dcm"""),
        ("sync-file", @"sync\(\d+<[^>]*\.dcm>"),
        ("sync-folder", @"sync\(\d+<[^>]*/spool/\d+>"),
        ("write-ledger", @"pwrite64\(\d+<[^>]*/ledger\.db-wal>"),
        ("sync-ledger", @"sync\(\d+<[^>]*/ledger\.db-wal>"),
        ("answer", @"sendto\(\d+<[^>]*>, ""\\4\\0"),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task The_file_its_name_and_its_record_are_synced_before_each_answer()
    {
        int[] pixelBytes = [256, 512 << 10, 2 << 20];
        var objects = pixelBytes.Length;
        await using var node = await new ServedNode(_folder["node"], Loopback.FreePort(), OnlyReceive) { Program = Traced() }.StartAsync();

        await node.SendAsync([.. pixelBytes.Select(bytes => Objects.Capture($"1.{bytes}").SetBytes(DicomTag.PixelData, DicomVR.OB, new byte[bytes]))]);

        await Loopback.UntilAsync(() => Task.FromResult(StepsTaken().Count(step => step == "answer") == objects), "the trace of each answer");
        Assert.All(
            string.Join(' ', StepsTaken()).Split("answer").Take(objects),
            before => Assert.Matches(@"\bwrite (\S+-ledger )*move (\S+-ledger )*sync-file (\S+-ledger )*sync-folder (write-ledger )+sync-ledger ", before));
    }

    private static void OnlyReceive(JsonObject settings) => settings["Node"] = new JsonObject { ["Roles"] = new JsonArray("Receive") };

    /// <summary>A script that runs the program under strace, which lists each call once it has succeeded, with the names of its files.</summary>
    private string Traced()
    {
        var strace = $"'{Require.Program("strace", "strace")}' -f -z -y -o '{_folder["calls"]}' -e 'trace=pwrite64,/^rename,fsync,fdatasync,sendto'";
        File.WriteAllText(_folder["traced"], $"#!/bin/sh\nexec {strace} '{ProcessResult.MarNodePath}' \"$@\"\n");
        File.SetUnixFileMode(_folder["traced"], UnixFileMode.UserRead | UnixFileMode.UserExecute);
        return _folder["traced"];
    }

    private IEnumerable<string> StepsTaken() =>
        File.ReadLines(_folder["calls"]).SelectMany(line => Steps.Where(step => Regex.IsMatch(line, step.Call)).Select(step => step.Step));
}
