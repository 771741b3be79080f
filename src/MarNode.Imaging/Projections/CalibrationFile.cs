using System.Text.Json;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;

namespace MarNode.Imaging.Projections;

/// <summary>A <see cref="Calibration"/> as JSON. It keeps the measurements and not a fit, so that a later release may fit them better.</summary>
public static class CalibrationFile
{
    /// <summary>Version 2 holds single channels. A calibration without any is written as version 1, which every release reads.</summary>
    private const int Version = 2;
    private const string Subject = "calibration";

    /// <exception cref="ProjectionDataException">The file is not a valid calibration.</exception>
    public static Calibration Read(string path) => TextFile.Read(path, Subject, TextFile.MaxTableBytes) is var text && text.Contains('{', StringComparison.Ordinal)
        ? Parse(text)
        : throw new ProjectionDataException("The calibration is not JSON. If it holds step-wedge measurements, turn them into a calibration with 'marnode calibrate'.");

    public static void Write(string path, Calibration calibration) => File.WriteAllText(path, Format(calibration));

    internal static Calibration Parse(string json)
    {
        var fields = JsonFields.Parse(json, Subject);
        fields.RefuseVersionsAfter(Version);
        var hasChannels = fields.Has("Channels");
        fields.RefuseOtherKeys(["Version", "Kvp", "ThresholdsKev", "BlankCounts", "Materials", hasChannels ? "Channels" : "Steps"]);
        const int energies = AttenuationCurve.HighestKev - AttenuationCurve.LowestKev + 1;
        var materials = Array.ConvertAll(fields.Objects("Materials"), material =>
            new AttenuationCurve(Excerpt.Plain(material.Text("Name")), material.Numbers("PerMm", energies, 1e-4, 1e3)));
        if (materials is not [var first, var second, var water])
        {
            throw fields.Fault("must have three Materials: the two of the wedge, and water.");
        }

        var (kvp, bins) = (fields.Number("Kvp", 20, 1000), GeometryFile.ReadBins(fields));
        if (!hasChannels)
        {
            return new Calibration(kvp, bins, first, second, water, Array.ConvertAll(fields.Objects("Steps"), ReadStep));
        }

        var channels = Array.ConvertAll(fields.Objects("Channels"), channel => ReadChannel(channel, bins));
        return channels.Length > 0 && channels.DistinctBy(channel => channel.Channel).Count() == channels.Length
            ? Calibration.OfChannels(kvp, first, second, water, channels)
            : throw fields.Fault("must list one channel or more under Channels, each of them once.");
    }

    internal static string Format(Calibration calibration)
    {
        static string Lines(IEnumerable<object> items) => string.Join(",\n    ", items.Select(item => JsonSerializer.Serialize(item)));
        var bins = calibration.Bins;
        var (version, key, measurements) = calibration.Channels.Count == 0
            ? (1, "Steps", calibration.Steps.Select(Written))
            : (Version, "Channels", calibration.Channels.Select(Written));
        return FormattableString.Invariant($$"""
            {
              "Version": {{version}},
              "Kvp": {{calibration.Kvp}},
              "ThresholdsKev": [{{bins.LowKev}}, {{bins.HighKev}}],
              "BlankCounts": [{{bins.LowBlankCounts}}, {{bins.HighBlankCounts}}],
              "{{key}}": [
                {{Lines(measurements)}}
              ],
              "Materials": [
                {{Lines([calibration.First, calibration.Second, calibration.Water])}}
              ]
            }

            """);
    }

    private static WedgeStep ReadStep(JsonFields step)
    {
        var thicknessesMm = step.Numbers("ThicknessMm", 2, 0, 1e4);
        var integrals = step.Numbers("LineIntegrals", 2, -1, 100);
        return new WedgeStep(thicknessesMm[0], thicknessesMm[1], integrals[0], integrals[1]);
    }

    private static ChannelCalibration ReadChannel(JsonFields channel, EnergyBins bins)
    {
        var blank = channel.Numbers("BlankCounts", 2, 1, double.MaxValue);
        return new ChannelCalibration(
            channel.Whole("Channel", 0, StepWedgeCsv.HighestChannel),
            bins with { LowBlankCounts = blank[0], HighBlankCounts = blank[1] },
            Array.ConvertAll(channel.Objects("Steps"), ReadStep));
    }

    private static object Written(WedgeStep step) =>
        new { ThicknessMm = new[] { step.FirstMm, step.SecondMm }, LineIntegrals = new[] { step.Low, step.High } };

    private static object Written(ChannelCalibration channel) => new
    {
        channel.Channel,
        BlankCounts = new[] { channel.Bins.LowBlankCounts, channel.Bins.HighBlankCounts },
        Steps = channel.Steps.Select(Written),
    };
}
