using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;

namespace MarNode.CommandLine.Demo;

/// <summary>A few slices of a phantom, scanned with beam hardening and noise.</summary>
internal sealed record DemoScan(Phantom Phantom, string Description, bool HasMetal, int Matrix, double FirstMm, double StepMm, int SliceCount)
{
    /// <summary>The implants of every phantom end 14 mm from its middle.</summary>
    public static IReadOnlyList<DemoScan> All { get; } =
    [
        new(Phantom.Hip, "Pelvis, two hip prostheses", HasMetal: true, Matrix: 512, FirstMm: -16, StepMm: 8, SliceCount: 5),
        new(Phantom.Jaw, "Jaw, three fillings", HasMetal: true, Matrix: 320, FirstMm: -1, StepMm: 1, SliceCount: 3),
        new(Phantom.Abdomen, "Abdomen, no metal", HasMetal: false, Matrix: 256, FirstMm: 20, StepMm: 3, SliceCount: 2),
    ];

    public string Name => Phantom.Name;

    public DicomFile[] Acquire(CancellationToken cancellation)
    {
        var (settings, now) = (new ScanSettings { Matrix = Matrix }, TimeProvider.System.GetLocalNow());
        var scanner = new Scanner(Phantom, settings);
        var series = new NewCtSeries(DicomUID.Generate(), Description)
        {
            PatientName = $"Phantom^{Name}",
            PatientId = $"DEMO-{Name.ToUpperInvariant()}",
            SliceThicknessMm = StepMm,
            Kvp = settings.Kvp,
            Customize = image => image.Set(DicomTag.StudyDescription, $"CT {Name}").Set(DicomTag.StudyDate, $"{now:yyyyMMdd}").Set(DicomTag.StudyTime, $"{now:HHmmss}"),
        };
        var files = new DicomFile[SliceCount];
        Parallel.For(0, SliceCount, new ParallelOptions { CancellationToken = cancellation }, index => files[index] = series.CreateSlice(scanner.Scan(FirstMm + (index * StepMm)), index));
        return files;
    }
}
