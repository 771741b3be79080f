using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.FanBeam;

/// <summary>
/// Rebins a fan's rays into parallel beams and reconstructs those. A turn measures every line twice; the mean of the two, each
/// interpolated on its own channels, cancels the aliasing of a detector that is offset by a quarter channel.
/// </summary>
internal sealed class FanReconstruction
{
    /// <summary>Over this many channels at an end of the detector, a line's weight passes to its opposite ray. A step would draw a ring.</summary>
    private const double FadeChannels = 16;

    private readonly FanGeometry _fan;
    private readonly InstructionSet _instructions;
    private readonly ParallelProjector _parallel;
    private readonly int _stride;

    /// <summary>For each parallel channel, the fan's channels that measure it, in either half of the turn.</summary>
    private readonly Tap[][] _taps;

    public FanReconstruction(FanGeometry fan, ImageGrid grid, InstructionSet instructions)
    {
        _fan = fan;
        _instructions = instructions;

        // Detail finer than the corners of the image's spectrum would only come back as aliasing.
        var pitchMm = Math.Max(fan.RayOf(0, fan.CentreChannel + 1).OffsetMm, grid.PixelMm / Math.Sqrt(2));

        // The filter needs the whole view however small the image, and its tails reach into the corners of a large one.
        var fieldMm = Math.Max(-fan.RayOf(0, 0).OffsetMm, fan.RayOf(0, fan.Channels - 1).OffsetMm);
        var radiusMm = Math.Max(fieldMm, double.Hypot(grid.Width, grid.Height) / 2 * grid.PixelMm);
        var beams = new ParallelGeometry((fan.Views + 1) / 2, 2 * (int)(radiusMm / pitchMm) + 3, pitchMm);
        _parallel = new ParallelProjector(beams, grid, instructions, ShearSampling.Unshared);
        _stride = beams.Views + ShiftedSum.RoundUp(beams.Views);
        _taps = [.. Enumerable.Range(0, beams.Channels).Select(beam => TapsOf(beams.RayOf(0, beam).OffsetMm, pitchMm, beams.Views))];
    }

    public Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel)
    {
        var beams = new Sinogram(_parallel.Geometry.Views, _parallel.Geometry.Channels);
        using (var space = new Workspace())
        {
            var byChannel = space.Take(_fan.Channels * _stride).Span;
            Transposition.Add(sinogram.Values, _fan.Channels, _fan.Channels, _fan.Views, byChannel, _stride);
            var turn = new PeriodicChannel(_fan.Views, -_fan.StartDegrees, _instructions);
            for (var channel = 0; channel < _fan.Channels; channel++)
            {
                var line = byChannel.Slice(channel * _stride, 2 * beams.Views);
                line[.._fan.Views].CopyTo(turn.Values);
                turn.Resample(-_fan.FanAngleOf(channel), line);
            }

            var length = ShiftedSum.RoundUp(beams.Views);
            var byBeam = space.Take(beams.Channels * length).Span;
            for (var beam = 0; beam < beams.Channels; beam++)
            {
                ShiftedSum.Add(byBeam.Slice(beam * length, length), byChannel, _taps[beam], _instructions);
            }

            Transposition.Add(byBeam, length, beams.Views, beams.Channels, beams.Values, beams.Channels);
        }

        return _parallel.Reconstruct(beams, kernel);
    }

    private Tap[] TapsOf(double offsetMm, double pitchMm, int halfTurn)
    {
        var direct = Coverage(offsetMm);
        var opposite = Coverage(-offsetMm);
        return [.. Side(offsetMm, direct, 0), .. Side(-offsetMm, opposite, halfTurn)];

        IEnumerable<Tap> Side(double sideMm, double coverage, int firstView)
        {
            var widthChannels = pitchMm / _fan.RayOf(0, _fan.CentreChannel + 1).OffsetMm;
            foreach (var (sample, weight) in coverage == 0 ? [] : Aperture.Weights(ChannelAt(sideMm), widthChannels))
            {
                var channel = Math.Clamp(sample, 0, _fan.Channels - 1);
                yield return new Tap(channel * _stride + firstView, (float)(weight * coverage / (direct + opposite)));
            }
        }
    }

    /// <summary>1 for a line well within the detector, falling to 0 at its ends.</summary>
    private double Coverage(double offsetMm)
    {
        if (Math.Abs(offsetMm) >= _fan.SourceToCentreMm)
        {
            return 0;
        }

        var channel = ChannelAt(offsetMm);
        return Math.Clamp(Math.Min(channel + 0.5, _fan.Channels - 0.5 - channel) / FadeChannels, 0, 1);
    }

    private double ChannelAt(double offsetMm) => _fan.ChannelAt(Math.Asin(offsetMm / _fan.SourceToCentreMm));
}
