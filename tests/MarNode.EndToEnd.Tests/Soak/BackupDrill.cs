using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>A backup of a busy node, and the proof that another machine can finish its work from it.</summary>
internal sealed class BackupDrill : IDisposable
{
    private readonly TempFolder _folder = new();
    private SentObject[] _acknowledged = [];
    private ReceivedObject[] _delivered = [];

    /// <summary>The PACS refuses everything meanwhile, so what it has is what the backup need not bring.</summary>
    public async Task TakeAsync(ServedNode node, Scanners scanners, FickleArchive pacs, SentObject[] batch)
    {
        pacs.IsFailing = true;
        var backlog = scanners.Acknowledged + (batch.Length / 3);
        scanners.Release(batch);
        await Loopback.UntilAsync(() => Task.FromResult(scanners.Acknowledged >= backlog), "a backlog");
        _acknowledged = scanners.AcknowledgedObjects;
        (await ProcessResult.MarNodeAsync("backup", _folder["backup.zip"], "--config", node.ConfigFile)).Succeeded();
        _delivered = pacs.Stored;
    }

    /// <summary>Each original must arrive unchanged, and each series with metal that was whole must get its whole MAR series.</summary>
    public async Task<string> RestoreAsync(SentObject[] sent)
    {
        using var pacs = new ScriptedPacs();
        await using var node = new ServedNode(_folder["elsewhere"], pacs.Port, settings => settings["Series"]!["QuietSeconds"] = 0.3);
        (await ProcessResult.MarNodeAsync("restore", _folder["backup.zip"], "--config", node.ConfigFile)).Succeeded();
        await node.StartAsync();

        var unfinished = sent.Except(_acknowledged).Select(original => original.SeriesUid).ToHashSet();
        var owed = _acknowledged.Where(original => original.WantsCorrection && !unfinished.Contains(original.SeriesUid))
            .Select(original => original.Meta.SopInstanceUid).ToList();
        var originals = sent.Select(original => original.Meta.SopInstanceUid).ToHashSet();
        await Loopback.UntilAsync(
            async () =>
            {
                await Task.Delay(200);
                var copies = _delivered.Concat(pacs.Received).ToLookup(copy => copy.SopInstanceUid, copy => copy.Dataset);
                var sources = copies.Where(same => !originals.Contains(same.Key)).Select(same => DicomFile.Open(new MemoryStream(same.First()))
                    .Dataset.GetItem(DicomTag.SourceImageSequence)?.GetString(DicomTag.ReferencedSOPInstanceUID));
                return _acknowledged.All(original => copies[original.Meta.SopInstanceUid].Any(copy => copy.SequenceEqual(original.Dataset)))
                    && !owed.Except(sources).Any();
            },
            "the restored node to deliver all that had been acknowledged");

        var waiting = _acknowledged.ExceptBy(_delivered.Select(copy => copy.SopInstanceUid), original => original.Meta.SopInstanceUid).Count();
        Assert.NotEqual(0, waiting);
        return $"At the backup, {_acknowledged.Length} objects were acknowledged and {waiting} undelivered. With the restored node, all arrived, "
            + $"as did the {owed.Count} MAR images owed.";
    }

    public void Dispose() => _folder.Dispose();
}
