namespace MarNode.Dicom.Network;

/// <summary>The upper layer's state machine (PS3.8 9.2), with the standard's numbers for states and actions.</summary>
internal sealed class StateMachine(bool isRequestor)
{
    public const int Idle = 1;
    public const int AwaitingClose = 13;

    private const string Transitions = """
        State                    1     2     3     4     5     6     7     8     9     10    11    12    13
        AssociateRequested       AE-1  .     .     .     .     .     .     .     .     .     .     .     .
        Connected                .     .     .     AE-2  .     .     .     .     .     .     .     .     .
        AcceptReceived           .     AA-1  AA-8  .     AE-3  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-6
        RejectReceived           .     AA-1  AA-8  .     AE-4  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-6
        ConnectionIndicated      AE-5  .     .     .     .     .     .     .     .     .     .     .     .
        RequestReceived          .     AE-6  AA-8  .     AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-7
        Accepted                 .     .     AE-7  .     .     .     .     .     .     .     .     .     .
        Rejected                 .     .     AE-8  .     .     .     .     .     .     .     .     .     .
        DataRequested            .     .     .     .     .     DT-1  .     AR-7  .     .     .     .     .
        DataReceived             .     AA-1  AA-8  .     AA-8  DT-2  AR-6  AA-8  AA-8  AA-8  AA-8  AA-8  AA-6
        ReleaseRequested         .     .     .     .     .     AR-1  .     .     .     .     .     .     .
        ReleaseRequestReceived   .     AA-1  AA-8  .     AA-8  AR-2  AR-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-6
        ReleaseResponseReceived  .     AA-1  AA-8  .     AA-8  AA-8  AR-3  AA-8  AA-8  AR-10 AR-3  AA-8  AA-6
        ReleaseAnswered          .     .     .     .     .     .     .     AR-4  AR-9  .     .     AR-4  .
        AbortRequested           .     .     AA-1  AA-2  AA-1  AA-1  AA-1  AA-1  AA-1  AA-1  AA-1  AA-1  .
        AbortReceived            .     AA-2  AA-3  .     AA-3  AA-3  AA-3  AA-3  AA-3  AA-3  AA-3  AA-3  AA-2
        Closed                   .     AA-5  AA-4  AA-4  AA-4  AA-4  AA-4  AA-4  AA-4  AA-4  AA-4  AA-4  AR-5
        TimerExpired             .     AA-2  .     .     .     .     .     .     .     .     .     .     AA-2
        InvalidPduReceived       .     AA-1  AA-8  .     AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-8  AA-7
        """;

    private static readonly Dictionary<UpperLayerEvent, string[]> Actions = Transitions.Split('\n').Skip(1)
        .Select(row => row.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        .ToDictionary(cells => Enum.Parse<UpperLayerEvent>(cells[0]));

    private readonly Lock _gate = new();

    public int State { get; private set; } = Idle;

    /// <summary>Moves to the next state and returns the action, or null where the table has none.</summary>
    public string? Fire(UpperLayerEvent happened)
    {
        using var scope = _gate.EnterScope();
        var action = Actions[happened][State];
        State = NextState(action);
        return action == "." ? null : action;
    }

    /// <summary>Tables 9-6 to 9-9.</summary>
    private int NextState(string action) => action switch
    {
        "AE-4" or "AR-3" or "AR-5" or "AA-2" or "AA-3" or "AA-4" or "AA-5" => Idle,
        "AE-5" => 2,
        "AE-6" => 3,
        "AE-1" => 4,
        "AE-2" => 5,
        "AE-3" or "AE-7" or "DT-1" or "DT-2" => 6,
        "AR-1" or "AR-6" => 7,
        "AR-2" or "AR-7" => 8,
        "AR-8" => isRequestor ? 9 : 10,
        "AR-9" => 11,
        "AR-10" => 12,
        "AE-8" or "AR-4" or "AA-1" or "AA-6" or "AA-7" or "AA-8" => AwaitingClose,
        _ => State,
    };
}
