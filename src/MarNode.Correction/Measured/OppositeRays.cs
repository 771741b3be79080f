using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>In a fan, the ray (θ + π + 2γ, −γ) runs along the same line as (θ, γ).</summary>
internal static class OppositeRays
{
    /// <summary>Every ray's opposite, interpolated, or NaN where it was not measured.</summary>
    public static Sinogram Of(Sinogram sinogram, ScanGeometry geometry)
    {
        var opposite = new Sinogram(sinogram.Views, sinogram.Channels);
        opposite.Values.AsSpan().Fill(float.NaN);
        if (geometry is not FanGeometry fan)
        {
            return opposite;
        }

        var places = Enumerable.Range(0, fan.Channels).Select(channel => fan.FanAngleOf(channel)).Select(angle => (Views: (0.5 + angle / Math.PI) * fan.Views, Channel: fan.ChannelAt(-angle))).ToArray();
        for (var view = 0; view < fan.Views; view++)
        {
            for (var channel = 0; channel < fan.Channels; channel++)
            {
                var (later, across) = places[channel];
                if (across >= 0 && across < fan.Channels - 1)
                {
                    var (first, left) = (view + (int)later, (int)across);
                    float InView(int at) => float.Lerp(sinogram[at % fan.Views, left], sinogram[at % fan.Views, left + 1], (float)(across - left));
                    opposite[view, channel] = float.Lerp(InView(first), InView(first + 1), (float)(later - (int)later));
                }
            }
        }

        return opposite;
    }
}
