namespace MarNode.Imaging.Pictures;

/// <summary>The range of HU that a picture spreads from black to white.</summary>
public readonly record struct HuWindow(float CentreHu, float WidthHu)
{
    public static HuWindow SoftTissue { get; } = new(40, 400);

    public static HuWindow Bone { get; } = new(400, 1800);

    public static HuWindow Lung { get; } = new(-600, 1500);

    public static HuWindow Brain { get; } = new(40, 80);

    internal byte Grey(float hu) => (byte)Math.Clamp(MathF.Round(255 * (((hu - CentreHu) / Math.Max(WidthHu, 1)) + 0.5f)), 0, 255);
}
