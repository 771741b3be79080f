using MarNode.Routing.Delivering;
using MarNode.Routing.Storage;

namespace MarNode.CommandLine.Network;

/// <summary>Sends files as the node sends its objects. One file's failure does not stop the others.</summary>
internal sealed class FileSender(IDestination destination, SendReport report)
{
    /// <summary>Throws if the destination cannot be reached.</summary>
    public async Task SendAsync(IEnumerable<OutgoingObject> files, CancellationToken cancellation)
    {
        foreach (var kinds in files.GroupBy(file => (file.Meta.SopClassUid, file.Meta.TransferSyntax)).Chunk(destination.MaxKinds))
        {
            var samples = Array.ConvertAll(kinds, kind => kind.First());
            foreach (var file in kinds.SelectMany(kind => kind))
            {
                var result = await StoreAsync(file, samples, cancellation);
                if (result.Failure == DeliveryFailure.OddLength)
                {
                    result = await StoreAsync(file with { MustPad = true }, samples, cancellation);
                }

                Report(file, result);
            }
        }
    }

    private async Task<StoreResult> StoreAsync(OutgoingObject file, OutgoingObject[] samples, CancellationToken cancellation)
    {
        await destination.OpenAsync(samples, cancellation);
        return await destination.StoreAsync(file, cancellation);
    }

    private void Report(OutgoingObject file, StoreResult result)
    {
        if (result.Failure is null)
        {
            report.Store(wasConverted: result.Syntax != file.Meta.TransferSyntax);
            return;
        }

        report.Fail(file.Path, result switch
        {
            { Status: { } status } => $"The peer answered with status {status}.",
            { Syntax: null } =>
                $"The peer takes SOP class {file.Meta.SopClassUid} neither in {file.Meta.TransferSyntax} nor uncompressed.",
            { Failure: DeliveryFailure.NotAccepted } => $"The peer does not take its syntax. {result.Error}",
            _ => result.Error!,
        });
    }
}
