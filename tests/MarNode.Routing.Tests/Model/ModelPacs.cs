using System.Collections.Concurrent;
using MarNode.Dicom;

namespace MarNode.Routing.Tests.Model;

/// <summary>An archive that keeps the last version of each object, can be pulled from, and tells <see cref="Truth"/> what it gets.</summary>
internal sealed class ModelPacs
{
    private readonly ConcurrentDictionary<string, DicomFile> _held = [];
    private volatile PacsMode _mode;

    public ModelPacs(string name, ScriptedPacs pacs, Truth truth)
    {
        new ScriptedArchive(_held.Select(entry => entry.Value).Where(file => Serves(file))).Serve(pacs);
        var serve = pacs.Script!;
        pacs.Script = peer => Mode == PacsMode.Down ? Task.CompletedTask : serve(peer);
        pacs.Answer = request =>
        {
            var mode = Mode;
            if (mode == PacsMode.Down || request.Dataset.Length == 0)
            {
                return mode == PacsMode.Down ? null : 0;
            }

            var image = Scans.Parse(new ReceivedObject(request.SopClassUid, request.SopInstanceUid, Wire.Explicit, request.Dataset, 0));
            var (slice, isMar) = (Slice.Of(image), image.Contains(DicomTag.SourceImageSequence));
            var isRefused = mode == PacsMode.RefusesAll
                || (slice.Index % 2 == 1 && (mode == PacsMode.RefusesSomeImages || (isMar && mode == PacsMode.RefusesSomeMarImages)));
            if (!isRefused)
            {
                _held[request.SopInstanceUid] = new DicomFile(image);
            }

            truth.Attempts.Enqueue(new Attempt(
                truth.Now(),
                name,
                request.SopInstanceUid,
                slice,
                isMar ? image.GetString(DicomTag.SeriesInstanceUID) : null,
                image.GetString(DicomTag.SeriesDescription)!.Contains(Play.ReviewSuffix, StringComparison.Ordinal),
                !isRefused));
            return isRefused ? 0x0110 : isMar && mode == PacsMode.LosesAnswers ? null : 0;
        };
    }

    public PacsMode Mode { get => _mode; set => _mode = value; }

    /// <summary>Whether a pull can find and fetch an object.</summary>
    public Func<DicomFile, bool> Serves { get; set; } = _ => true;
}
