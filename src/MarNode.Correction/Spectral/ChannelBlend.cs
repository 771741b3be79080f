namespace MarNode.Correction.Spectral;

/// <summary>Where a channel lies among the calibrated ones.</summary>
/// <param name="Index">The calibrated channel at or below it, as a place in <see cref="ChannelModels.All"/>.</param>
/// <param name="NextShare">How far it is on the way to the next.</param>
internal readonly record struct ChannelBlend(int Index, double NextShare)
{
    public double Of<T>(T[] calibrated, Func<T, double> value) =>
        NextShare == 0 ? value(calibrated[Index]) : double.Lerp(value(calibrated[Index]), value(calibrated[Index + 1]), NextShare);
}
