namespace MarNode.Routing.Settings;

/// <summary>How series are pulled from a destination. With a URL, both methods stand for WADO-RS.</summary>
public enum RetrieveMethod
{
    /// <summary>C-MOVE: the destination calls the node's listener.</summary>
    Move,

    /// <summary>C-GET: the objects come back on the association that asks for them.</summary>
    Get,

    /// <summary>The destination is neither searched nor pulled from.</summary>
    None,
}
