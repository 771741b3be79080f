namespace MarNode.TestSupport;

/// <summary>The system's clock, whose time of day can be set as an administrator would. Time passes as before.</summary>
public class ShiftedClock : TimeProvider
{
    public TimeSpan Shift { get; set; }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Shift;
}
