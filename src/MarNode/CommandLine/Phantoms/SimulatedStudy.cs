using MarNode.CommandLine.Images;
using MarNode.CommandLine.Projections;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.CommandLine.Phantoms;

/// <summary>The scan, the truth and the projections that <c>simulate</c> writes.</summary>
internal sealed class SimulatedStudy
{
    private readonly Phantom _phantom;
    private readonly ScanSettings _settings;
    private readonly PhotonCountingScanner? _counter;
    private readonly ScanProtocol _protocol;
    private readonly SimulationFolder _output;
    private readonly Scanner _scanner;
    private readonly NewCtSeries _scan, _truth, _raw;

    /// <param name="phantom">What is scanned.</param>
    /// <param name="settings">How the images are taken.</param>
    /// <param name="counter">Takes the projections, if they have two bins.</param>
    /// <param name="protocol">The rays and the slices.</param>
    /// <param name="output">Where all goes.</param>
    public SimulatedStudy(Phantom phantom, ScanSettings settings, PhotonCountingScanner? counter, ScanProtocol protocol, SimulationFolder output)
    {
        (_phantom, _settings, _counter, _protocol, _output) = (phantom, settings, counter, protocol, output);
        _scanner = new Scanner(phantom, settings);
        var study = $"{phantom.Name} {phantom.Metal} {settings} {counter} {(protocol.Slices, protocol.SliceSpacingMm)}{protocol.Cone}";
        _scan = new NewCtSeries($"scan {study}", $"Simulated {phantom.Name}, {phantom.Metal}")
        {
            StudySeed = study,
            SliceThicknessMm = protocol.SliceSpacingMm,
            Kvp = settings.Kvp,
        };
        _truth = _scan with { Seed = $"truth {study}", Description = $"Simulated {phantom.Name}, truth", SeriesNumber = 2 };
        _raw = _scan with { Seed = $"projections {study}", SeriesNumber = 3 };
    }

    public void Write(CancellationToken cancellation)
    {
        using var progress = new ProgressLine(_phantom.Name);
        var loop = WorkLoops.On(Environment.ProcessorCount, cancellation);
        if (_protocol.Cone is { } cone)
        {
            progress.Write("Scanning");
            ScanVolume(cone, loop);
        }
        else
        {
            ScanSlices(progress, cancellation);
        }

        if (_counter is not null)
        {
            SimulatedProjections.Write(_output.Projections, _protocol, _phantom, _counter, _raw, loop);
        }
    }

    private void ScanSlices(ProgressLine progress, CancellationToken cancellation)
    {
        var indices = Enumerable.Range(0, _protocol.Slices).ToList();
        if (_counter is null)
        {
            SimulatedProjections.Write(_output.Projections, _protocol, indices.Select(ScanSlice), _raw);
        }
        else
        {
            indices.ForEach(index => ScanSlice(index));
        }

        Sinogram ScanSlice(int index)
        {
            cancellation.ThrowIfCancellationRequested();
            progress.Write($"Scanning {index + 1}/{_protocol.Slices}");
            var zMm = _protocol.PositionMm(index);
            var withoutMetal = Task.Run(() => _scanner.Truth(zMm), cancellation);
            var measured = _scanner.Measure(zMm);
            Save(_scan, _output.Scan, index, _scanner.Reconstruct(measured));
            Save(_truth, _output.Truth, index, withoutMetal.GetAwaiter().GetResult());
            return measured;
        }
    }

    private void ScanVolume(ConeGeometry cone, WorkLoop loop)
    {
        var scanner = new ConeScanner(_phantom, cone, _settings);
        var projector = new ConeProjector(cone, _protocol.VolumeGrid) { Loop = loop };
        var views = _counter is null ? SimulatedProjections.Write(_output.Projections, _protocol, scanner.Measure(), _raw, loop).Views[0] : scanner.Measure();

        var scan = projector.Reconstruct(views, _settings.Kernel).Slices;
        loop(scan.Length, index => Save(_scan, _output.Scan, index, _scanner.Stored(scan[index])));
        var truth = projector.Reconstruct(scanner.Measure(withMetal: false), _settings.Kernel).Slices;
        loop(truth.Length, index => Save(_truth, _output.Truth, index, _scanner.PaintImplants(_scanner.Stored(truth[index]), _protocol.PositionMm(index))));
    }

    /// <summary>Images reconstructed from the projections lie at the table's position, and must match these.</summary>
    private void Save(NewCtSeries series, string folder, int index, Image hu)
    {
        var file = series.CreateSlice(hu, index);
        file.Dataset.Set(DicomTag.ImagePositionPatient, _protocol.Grid.XMm(0), _protocol.Grid.YMm(0), _protocol.PositionMm(index));
        file.Save(Path.Combine(folder, $"{index + 1:D4}.dcm"));
    }
}
