using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.FanBeam;

/// <summary>Projects an image along parallel beams that are dense enough to be interpolated, and picks a fan's rays from them.</summary>
internal sealed class FanProjection
{
    private readonly FanGeometry _fan;
    private readonly InstructionSet _instructions;
    private readonly ParallelProjector _parallel;
    private readonly int _stride;

    /// <summary>For each channel of the fan, the parallel channels that it sees in the first and in the second half of a turn.</summary>
    private readonly (Tap[] First, Tap[] Second)[] _taps;

    public FanProjection(FanGeometry fan, ImageGrid grid, InstructionSet instructions)
    {
        _fan = fan;
        _instructions = instructions;

        // The corners of the image's spectrum lie at √2 times the frequency of its sides.
        var pitchMm = grid.PixelMm / Math.Sqrt(2);
        var radiusMm = double.Hypot(grid.Width, grid.Height) / 2 * grid.PixelMm;
        var channels = 2 * ((int)(radiusMm / pitchMm) + SincResampler.Width);

        // From one view to the next, the image's rim moves by no more than the finest detail that pixels and channels both keep.
        var detailMm = Math.Max(grid.PixelMm, fan.RayOf(0, fan.CentreChannel + 1).OffsetMm);
        var views = (int)Math.Ceiling(Math.PI * Math.Max(grid.Width, grid.Height) / 2 * grid.PixelMm / detailMm) + SincResampler.Width;
        var beams = new ParallelGeometry(views, channels, pitchMm);
        _parallel = new ParallelProjector(beams, grid, instructions);
        _stride = ShiftedSum.RoundUp(views);
        _taps = new (Tap[], Tap[])[fan.Channels];
        for (var channel = 0; channel < fan.Channels; channel++)
        {
            var position = beams.CentreChannel + fan.RayOf(0, channel).OffsetMm / pitchMm;
            var widthMm = fan.RayOf(0, channel + 0.5).OffsetMm - fan.RayOf(0, channel - 0.5).OffsetMm;
            var seen = Aperture.Weights(position, widthMm / pitchMm, grid.PixelMm / pitchMm)
                .Where(term => term.Sample >= 0 && term.Sample < channels)
                .ToArray();
            _taps[channel] = (
                Array.ConvertAll(seen, term => new Tap(term.Sample * _stride, term.Weight)),
                Array.ConvertAll(seen, term => new Tap((channels - 1 - term.Sample) * _stride, term.Weight)));
        }
    }

    public Sinogram Project(Image image)
    {
        var beams = _parallel.Project(image);
        using var space = new Workspace();
        var byBeam = space.Take(beams.Channels * _stride).Span;
        Transposition.Add(beams.Values, beams.Channels, beams.Channels, beams.Views, byBeam, _stride);

        var byChannel = space.Take(_fan.Channels * _fan.Views).Span;
        var half = space.Take(_stride).Span;
        var turn = new PeriodicChannel(2 * beams.Views, _fan.StartDegrees, _instructions);
        for (var channel = 0; channel < _fan.Channels; channel++)
        {
            if (_taps[channel].First.Length > 0)
            {
                Sum(byBeam, _taps[channel].First, half, turn.Values[..beams.Views]);
                Sum(byBeam, _taps[channel].Second, half, turn.Values[beams.Views..]);
                turn.Resample(_fan.FanAngleOf(channel), byChannel.Slice(channel * _fan.Views, _fan.Views));
            }
        }

        var sinogram = new Sinogram(_fan.Views, _fan.Channels);
        Transposition.Add(byChannel, _fan.Views, _fan.Views, _fan.Channels, sinogram.Values, _fan.Channels);
        return sinogram;
    }

    private void Sum(ReadOnlySpan<float> lines, Tap[] taps, Span<float> buffer, Span<float> sum)
    {
        buffer.Clear();
        ShiftedSum.Add(buffer, lines, taps, _instructions);
        buffer[..sum.Length].CopyTo(sum);
    }
}
