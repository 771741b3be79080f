using System.Collections.Concurrent;
using MarNode.Dicom;
using MarNode.Dicom.Network;

namespace MarNode.CommandLine.Demo;

/// <summary>Stands in for the PACS: it keeps each object as a file, in a folder for its series.</summary>
internal sealed class DemoPacs(string folder) : IDicomReceiver
{
    private readonly ConcurrentDictionary<string, TaskCompletionSource<string>> _originals = [];
    private readonly ConcurrentDictionary<string, TaskCompletionSource<string>> _corrections = [];

    /// <summary>The path of an image, once it has arrived.</summary>
    public Task<string> OriginalAsync(string sopInstanceUid) => Arrival(_originals, sopInstanceUid).Task;

    /// <summary>The path of the image that was derived from one, once it has arrived.</summary>
    public Task<string> CorrectionAsync(string sourceSopInstanceUid) => Arrival(_corrections, sourceSopInstanceUid).Task;

    public async Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
    {
        using var bytes = new MemoryStream();
        bytes.Write(meta.ToBytes());
        await dataset.CopyToAsync(bytes, cancellation);
        bytes.Position = 0;
        var image = DicomFile.Open(bytes).Dataset;

        // Anyone may send to the demo's node, so the names hold only letters and digits of theirs.
        var series = string.Concat((image.GetString(DicomTag.SeriesDescription) ?? "").Replace(' ', '-').Where(c => c == '-' || char.IsAsciiLetterOrDigit(c)).Take(64));
        var path = Path.Combine(Directory.CreateDirectory(Path.Combine(folder, series)).FullName, $"{image.GetInt32(DicomTag.InstanceNumber):D4}-{DicomUID.Derive(meta.SopInstanceUid)[^8..]}.dcm");
        await File.WriteAllBytesAsync(path, bytes.ToArray(), cancellation);

        var source = image.GetItem(DicomTag.SourceImageSequence)?.GetString(DicomTag.ReferencedSOPInstanceUID);
        Arrival(source is null ? _originals : _corrections, source ?? meta.SopInstanceUid).TrySetResult(path);
        return DicomStatus.Success;
    }

    private static TaskCompletionSource<string> Arrival(ConcurrentDictionary<string, TaskCompletionSource<string>> arrivals, string uid) =>
        arrivals.GetOrAdd(uid, _ => new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously));
}
