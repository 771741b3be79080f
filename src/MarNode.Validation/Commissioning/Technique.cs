using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Validation.Commissioning;

/// <summary>How a series was scanned, by one of its headers. What that does not say is as on an ordinary scanner.</summary>
internal sealed partial class Technique(DicomDataset header)
{
    private const int UsualKvp = 120, UsualRows = 32, MostRows = 64;

    /// <summary>For each cell, view, mAs and millimetre of a slice: 400,000 in a slice of 1 mm at 200 mAs.</summary>
    private const double Photons = 2000, UsualMas = 200;

    public int? Kvp => Number(DicomTag.KVP) is { } kvp ? (int)Math.Round(kvp) : null;

    public double ThicknessMm => Math.Clamp(Number(DicomTag.SliceThickness) ?? 2, 0.5, 5);

    private double RowMm =>
        Math.Clamp(Number(DicomTag.SingleCollimationWidth) ?? (ThicknessMm < 2.5 ? 0.625 : 1.25), 0.5, ThicknessMm);

    private int Rows => Math.Clamp((int)Math.Round(Number(DicomTag.TotalCollimationWidth) / RowMm ?? UsualRows), 4, MostRows);

    private double Pitch => Math.Clamp(Number(DicomTag.SpiralPitchFactor) ?? 1, 0.5, 1.5);

    /// <summary>Nothing in it tells of a patient, a study or a file.</summary>
    public string Describe(ImageGrid grid, bool withHelix)
    {
        string?[] parts =
        [
            $"{header.GetString(DicomTag.Manufacturer)} {header.GetString(DicomTag.ManufacturerModelName)}".Trim(),
            Kvp is { } kvp ? $"{kvp} kV" : $"no voltage given ({UsualKvp} kV is assumed)",
            header.GetString(DicomTag.ConvolutionKernel) is { } kernel ? $"kernel {kernel}" : null,
            $"{grid.Width} × {grid.Height} pixels of {grid.PixelMm:0.00} mm, {ThicknessMm:0.##} mm thick",
            withHelix ? $"simulated with {Rows} rows of {RowMm:0.###} mm and a pitch of {Pitch:0.##}" : null,
        ];
        return string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));
    }

    /// <summary>Scans a patient's implants in a helix like the series'.</summary>
    public ScanPair Scan(Patient patient, (float FloorHu, float CeilingHu) scale, SplitMix noise)
    {
        var mas = Math.Clamp(Number(DicomTag.Exposure) ?? UsualMas, 25, 800);
        var acquisition =
            Acquisition.Clinical(patient, Math.Clamp(Kvp ?? UsualKvp, 70, 150), Photons * mas * ThicknessMm) with
            {
                Kernel = SharpKernel().IsMatch(header.GetString(DicomTag.ConvolutionKernel) ?? "")
                ? ReconstructionKernel.Sharp
                : ReconstructionKernel.Standard,
                Overlap = (float)Math.Clamp(ThicknessMm / patient.Grid.SliceSpacingMm, 1, 2),
                Scale = scale,
            };
        return new PatientScanner(patient, acquisition, noise).Helix(Rows, RowMm, Pitch, WorkLoops.OnThisThread);
    }

    [GeneratedRegex(@"BONE|LUNG|EDGE|SHARP|^[BHIJU][a-z]?[5-9]\d|^FC[358]\d|^Y[A-F]$", RegexOptions.IgnoreCase)]
    private static partial Regex SharpKernel();

    private double? Number(DicomTag tag) => header.GetDouble(tag) is > 0 and < 1000 and var value ? value : null;
}
