using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.CommandLine.Projections;

/// <summary>Writes what a simulated scanner measured, in every form that <c>reconstruct</c> and the node read.</summary>
internal static class SimulatedProjections
{
    private const int LowestKvp = 40;
    private const double NarrowestBinKev = 10;

    public static PhotonCountingScanner Checked(PhotonCountingScanner scanner) =>
        scanner is { Kvp: >= LowestKvp and <= Material.HighestKev, LowKev: >= 0 } && scanner.LowKev + NarrowestBinKev <= scanner.HighKev && scanner.HighKev + NarrowestBinKev <= scanner.Kvp
            ? scanner
            : throw CommandException.Usage(
                $"{scanner.Kvp} kV with thresholds at {scanner.LowKev} and {scanner.HighKev} keV makes no two bins. Give {LowestKvp} to {Material.HighestKev} kV, and bins at least {NarrowestBinKev} keV wide.");

    /// <summary>Writes projections.f32, geometry.json and projections.dcm.</summary>
    /// <param name="folder">Where.</param>
    /// <param name="protocol">The scan.</param>
    /// <param name="sinograms">Slice after slice, bin after bin.</param>
    /// <param name="series">The patient, the study and the description of the Raw Data object.</param>
    public static void Write(string folder, ScanProtocol protocol, IEnumerable<Sinogram> sinograms, NewCtSeries series) =>
        Write(folder, protocol, path => SinogramFile.Write(path, sinograms), series, calibration: null);

    /// <summary>The same for a scan in three dimensions.</summary>
    /// <returns>The scan as it was written, which is quicker to read than to simulate again.</returns>
    public static MeasuredScan Write(string folder, ScanProtocol protocol, ViewSource views, NewCtSeries series, WorkLoop loop) =>
        Write(folder, protocol, path => SinogramFile.Write(path, protocol.Cone!, [views], loop), series, calibration: null);

    /// <summary>Scans with two bins, and writes the step wedge and its calibration as well.</summary>
    public static void Write(string folder, ScanProtocol protocol, Phantom phantom, PhotonCountingScanner scanner, NewCtSeries series, WorkLoop? loop = null)
    {
        var wedge = StepWedges.Simulate(Checked(scanner));
        var calibration = wedge.Calibrate(scanner);
        Write(folder, protocol with { Kvp = scanner.Kvp, Bins = calibration.Bins }, Scan, series, calibration);
        StepWedgeCsv.Write(Path.Combine(folder, "step-wedge.csv"), wedge);
        CalibrationFile.Write(Path.Combine(folder, "calibration.json"), calibration);

        void Scan(string path)
        {
            if (protocol.Cone is { } cone)
            {
                SinogramFile.Write(path, cone, [scanner.Measure(phantom, cone, 0), scanner.Measure(phantom, cone, 1)], loop ?? WorkLoops.OnAllCores);
                return;
            }

            SinogramFile.Write(path, Enumerable.Range(0, protocol.Slices).SelectMany(slice => scanner.Measure(phantom, protocol.Geometry, protocol.PositionMm(slice))));
        }
    }

    private static MeasuredScan Write(string folder, ScanProtocol protocol, Action<string> writeFlat, NewCtSeries series, Calibration? calibration)
    {
        var flat = Path.Combine(Directory.CreateDirectory(folder).FullName, "projections.f32");
        writeFlat(flat);
        GeometryFile.Write(Path.Combine(folder, "geometry.json"), protocol);
        var scan = SinogramFile.Open(flat, protocol) with { Calibration = calibration };
        RawDataObject.Create(scan, series).Save(Path.Combine(folder, "projections.dcm"), TimeProvider.System.GetLocalNow());
        return scan;
    }
}
