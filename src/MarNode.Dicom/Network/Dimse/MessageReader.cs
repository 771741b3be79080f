namespace MarNode.Dicom.Network;

/// <summary>Puts fragments back together as commands and data sets (PS3.8 annex E), however they are spread over PDUs.</summary>
internal sealed class MessageReader(UpperLayer link, IEnumerable<AcceptedContext> accepted)
{
    private const int MaxCommandBytes = 64 << 10;
    private const int MaxEmptyFragments = 1000;

    private readonly Dictionary<byte, AcceptedContext> _contexts = accepted.ToDictionary(context => context.Id);
    private IReadOnlyList<Fragment> _fragments = [];
    private int _next;
    private int _emptyInARow;

    public bool HasInput => _next < _fragments.Count || link.HasInput;

    /// <summary>The next command, or null when the peer asks to release.</summary>
    public async ValueTask<DimseCommand?> ReadCommandAsync(string activity, TimeSpan timeout, CancellationToken cancellation)
    {
        if (await NextAsync(activity, timeout, cancellation) is not { } fragment)
        {
            return null;
        }

        var context = _contexts.GetValueOrDefault(fragment.ContextId)
            ?? throw UpperLayer.Violation($"presentation context {fragment.ContextId} was not accepted");
        using var bytes = new MemoryStream();
        bytes.Write(Expect(fragment, context, isCommand: true).Bytes.Span);
        while (!fragment.IsLast && bytes.Length <= MaxCommandBytes)
        {
            fragment = await ContinueAsync(context, isCommand: true, cancellation);
            bytes.Write(fragment.Bytes.Span);
        }

        bytes.Position = 0;
        return bytes.Length <= MaxCommandBytes
            ? DimseCommand.Parse(context, bytes)
            : throw UpperLayer.Violation($"a command passes the limit of {MaxCommandBytes} bytes");
    }

    /// <summary>The next fragment of a message that has begun.</summary>
    public async ValueTask<Fragment> ContinueAsync(AcceptedContext context, bool isCommand, CancellationToken cancellation) => Expect(
        await NextAsync("waiting for the rest of a message", link.Timeouts.Response, cancellation)
            ?? throw UpperLayer.Violation("it released in the middle of a message"),
        context,
        isCommand);

    private static Fragment Expect(Fragment fragment, AcceptedContext context, bool isCommand) =>
        fragment.ContextId == context.Id && fragment.IsCommand == isCommand
            ? fragment
            : throw UpperLayer.Violation("the fragments of a message are out of order");

    private async ValueTask<Fragment?> NextAsync(string activity, TimeSpan timeout, CancellationToken cancellation)
    {
        if (_next == _fragments.Count)
        {
            if (await link.ReceiveAsync(activity, timeout, cancellation) is not DataPdu data)
            {
                return null;
            }

            (_fragments, _next) = (data.Fragments, 0);
        }

        // Empty fragments would never reach a limit of size.
        var fragment = _fragments[_next++];
        _emptyInARow = fragment.Bytes.IsEmpty ? _emptyInARow + 1 : 0;
        return _emptyInARow <= MaxEmptyFragments ? fragment : throw UpperLayer.Violation("it sends only empty fragments");
    }
}
