using System.Text.Json;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;

namespace MarNode.Imaging.Projections;

/// <summary>A <see cref="Calibration"/> as JSON. It keeps the measurements and not a fit, so that a later release may fit them better.</summary>
public static class CalibrationFile
{
    private const int Version = 1;
    private const string Subject = "calibration";

    /// <exception cref="ProjectionDataException">The file is not a valid calibration.</exception>
    public static Calibration Read(string path) => TextFile.Read(path, Subject) is var text && text.Contains('{', StringComparison.Ordinal)
        ? Parse(text)
        : throw new ProjectionDataException("The calibration is not JSON. If it holds step-wedge measurements, turn them into a calibration with 'marnode calibrate'.");

    public static void Write(string path, Calibration calibration) => File.WriteAllText(path, Format(calibration));

    internal static Calibration Parse(string json)
    {
        var fields = JsonFields.Parse(json, Subject);
        fields.RefuseVersionsAfter(Version);
        fields.RefuseOtherKeys(["Version", "Kvp", "ThresholdsKev", "BlankCounts", "Materials", "Steps"]);
        const int energies = AttenuationCurve.HighestKev - AttenuationCurve.LowestKev + 1;
        var materials = Array.ConvertAll(fields.Objects("Materials"), material =>
            new AttenuationCurve(Excerpt.Plain(material.Text("Name")), material.Numbers("PerMm", energies, 1e-4, 1e3)));
        var steps = Array.ConvertAll(fields.Objects("Steps"), ReadStep);
        return materials is [var first, var second, var water]
            ? new Calibration(fields.Number("Kvp", 20, 1000), GeometryFile.ReadBins(fields), first, second, water, steps)
            : throw fields.Fault("must have three Materials: the two of the wedge, and water.");

        static WedgeStep ReadStep(JsonFields step)
        {
            var thicknessesMm = step.Numbers("ThicknessMm", 2, 0, 1e4);
            var integrals = step.Numbers("LineIntegrals", 2, -1, 100);
            return new WedgeStep(thicknessesMm[0], thicknessesMm[1], integrals[0], integrals[1]);
        }
    }

    internal static string Format(Calibration calibration)
    {
        static string Lines(IEnumerable<object> items) => string.Join(",\n    ", items.Select(item => JsonSerializer.Serialize(item)));
        var bins = calibration.Bins;
        return FormattableString.Invariant($$"""
            {
              "Version": {{Version}},
              "Kvp": {{calibration.Kvp}},
              "ThresholdsKev": [{{bins.LowKev}}, {{bins.HighKev}}],
              "BlankCounts": [{{bins.LowBlankCounts}}, {{bins.HighBlankCounts}}],
              "Steps": [
                {{Lines(calibration.Steps.Select(step => new { ThicknessMm = new[] { step.FirstMm, step.SecondMm }, LineIntegrals = new[] { step.Low, step.High } }))}}
              ],
              "Materials": [
                {{Lines([calibration.First, calibration.Second, calibration.Water])}}
              ]
            }

            """);
    }
}
