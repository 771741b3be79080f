namespace MarNode.Routing.Spooling;

/// <summary>A Part 10 file that the node wrote, and what the ledger needs to know of it.</summary>
internal sealed record StoredObject(
    string SopClassUid, string SopUid, string TransferSyntax, long Bytes, int DataOffset, string Digest);
