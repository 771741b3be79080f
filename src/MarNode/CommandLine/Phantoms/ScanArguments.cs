using System.CommandLine;
using System.Text.Json;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Imaging.Projections;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms;

/// <summary>The phantom and the protocol of <c>simulate</c>.</summary>
internal sealed class ScanArguments
{
    private const int SlicesOfVolume = 15;

    private static readonly ScanSettings Defaults = new();
    private static readonly PhotonCountingScanner TwoBins = new();

    private readonly Option<string> _metal = new("--metal") { Description = $"What the implants are made of: {string.Join(", ", Material.Metals)}. [default: the phantom's own]", HelpName = "NAME" };
    private readonly Option<int?> _kvp = new("--kvp") { Description = $"The tube voltage. [default: {Defaults.Kvp}, or {TwoBins.Kvp} with two bins]", HelpName = "KV" };
    private readonly Option<double?> _photons = new("--photons") { Description = $"The dose, as photons per ray in air; 0 for no noise. [default: {Defaults.Photons:0e0}, or {TwoBins.Photons:0e0} with two bins]", HelpName = "N" };
    private readonly Option<int> _bins = Create("--bins", "1|2", "With 2, the projections come from a photon-counting detector, with their calibration.", 1);
    private readonly Option<double> _scatter = Create("--scatter", "SHARE", "Uncorrected scatter, as a share of the signal behind the object.", Defaults.Scatter);
    private readonly Option<string> _detector = Create("--detector", "NAME", $"The geometry: {Names<DetectorShape>()}.", Name(Defaults.Detector));
    private readonly Option<string> _kernel = Create("--kernel", "NAME", $"The reconstruction kernel: {Names<ReconstructionKernel>()}.", Name(Defaults.Kernel));
    private readonly Option<int> _matrix = Create("--matrix", "N", "The image's width in pixels.", Defaults.Matrix);
    private readonly Option<double?> _fieldOfView = new("--fov") { Description = "The image's width in millimetres. [default: the whole phantom]", HelpName = "MM" };
    private readonly Option<bool> _extended = new("--extended-scale") { Description = "Keep values beyond -1024 to 3071 HU, where a 12-bit scale clips them." };
    private readonly Option<int> _seed = Create("--seed", "N", "Chooses the noise.", Defaults.Seed);
    private readonly Option<int?> _slices = new("--slices") { Description = $"How many slices, centred on the implants. [default: 1, or {SlicesOfVolume} with a trajectory]", HelpName = "N" };
    private readonly Option<double?> _spacing = new("--spacing") { Description = "The distance between slices. [default: 2, or 1 with a trajectory]", HelpName = "MM" };
    private readonly Option<string> _trajectory = new("--trajectory") { Description = $"Scan all slices at once, in three dimensions: {Names<Trajectory>()}.", HelpName = "NAME" };
    private readonly Option<int?> _rows = new("--rows") { Description = "The detector rows of a helix. [default: 1]", HelpName = "N" };
    private readonly Option<double?> _pitch = new("--pitch") { Description = "A helix's table travel in a turn, over the height of its rows. [default: 1]", HelpName = "P" };

    public Argument<string> PhantomName { get; } = new("PHANTOM") { Description = string.Join('\n', Phantom.All.Select(phantom => $"{phantom.Name}: {phantom.Description}")) };

    public IEnumerable<Option> Options => [_metal, _kvp, _photons, _bins, _scatter, _detector, _kernel, _matrix, _fieldOfView, _extended, _seed, _slices, _spacing, _trajectory, _rows, _pitch];

    public Phantom ChoosePhantom(ParseResult parsed)
    {
        var phantom = Choose("phantom", parsed.GetRequiredValue(PhantomName), Phantom.All, phantom => phantom.Name);
        return parsed.GetValue(_metal) is { } name ? phantom with { Metal = Choose("metal", name, Material.Metals, metal => metal.Name) } : phantom;
    }

    public ScanSettings Settings(ParseResult parsed) => new()
    {
        Kvp = Within(_kvp, parsed.GetValue(_kvp) ?? (HasTwoBins(parsed) ? TwoBins.Kvp : Defaults.Kvp), 60, Material.HighestKev),
        Photons = (parsed.GetValue(_photons) ?? (HasTwoBins(parsed) ? TwoBins.Photons : Defaults.Photons)) is not 0 and var photons
            ? Within(_photons, photons, 100, 1e12)
            : double.PositiveInfinity,
        Scatter = Within(_scatter, parsed.GetValue(_scatter), 0, 1),
        Detector = Choose("detector", parsed.GetRequiredValue(_detector), Enum.GetValues<DetectorShape>(), Name),
        Kernel = Choose("kernel", parsed.GetRequiredValue(_kernel), Enum.GetValues<ReconstructionKernel>(), Name),
        Matrix = Within(_matrix, parsed.GetValue(_matrix), 64, 1024),
        FieldOfViewMm = parsed.GetValue(_fieldOfView) is { } widthMm ? Within(_fieldOfView, widthMm, 20, 500) : null,
        ExtendedScale = parsed.GetValue(_extended),
        Seed = parsed.GetValue(_seed),
    };

    public bool HasTwoBins(ParseResult parsed) => Within(_bins, parsed.GetValue(_bins), 1, 2) == 2;

    /// <summary>The rays and the slices.</summary>
    public ScanProtocol Protocol(ParseResult parsed, Phantom phantom, ScanSettings settings)
    {
        Trajectory? trajectory = parsed.GetValue(_trajectory) is { } name ? Choose("trajectory", name, Enum.GetValues<Trajectory>(), Name) : null;
        if (trajectory != Trajectory.Helix && (parsed.GetValue(_rows) is not null || parsed.GetValue(_pitch) is not null))
        {
            throw CommandException.Usage($"{_rows.Name} and {_pitch.Name} need {_trajectory.Name} helix.");
        }

        var slices = Within(_slices, parsed.GetValue(_slices) ?? (trajectory is null ? 1 : SlicesOfVolume), 1, 1000);
        var spacingMm = Within(_spacing, parsed.GetValue(_spacing) ?? (trajectory is null ? 2 : 1), 0.1, 50);
        var widthMm = settings.FieldOfViewMm ?? phantom.FieldOfViewMm;
        var fieldMm = Math.Max(phantom.FieldOfViewMm, widthMm);
        var protocol = new ScanProtocol(settings.GeometryAcross(fieldMm), new ImageGrid(settings.Matrix, settings.Matrix, widthMm / settings.Matrix), Spectrum.WaterPerMm)
        {
            Kernel = settings.Kernel,
            Kvp = settings.Kvp,
            Slices = slices,
            SliceSpacingMm = spacingMm,
            FirstSliceMm = (1 - slices) * spacingMm / 2,
        };
        return trajectory is { } path ? InThreeDimensions(parsed, protocol, path, fieldMm, settings.Detector) : protocol;
    }

    private ScanProtocol InThreeDimensions(ParseResult parsed, ScanProtocol protocol, Trajectory trajectory, double fieldMm, DetectorShape detector)
    {
        if (detector == DetectorShape.Parallel)
        {
            throw CommandException.Usage($"{_trajectory.Name} needs a fan. Give {_detector.Name} flat or equiangular.");
        }

        var isFlat = parsed.GetResult(_detector) is { Implicit: false } ? detector == DetectorShape.Flat : trajectory != Trajectory.Helix;
        var rows = Within(_rows, parsed.GetValue(_rows) ?? 1, 1, 256);
        var cone = ConeScans.Covering(trajectory, protocol.VolumeGrid, fieldMm, isFlat, rows, Within(_pitch, parsed.GetValue(_pitch) ?? 1, 0.1, 2));
        protocol = protocol with { Geometry = cone.Fan, Cone = cone, IsOneScan = true };
        try
        {
            // What could not be read back, or packed, is refused before the scan.
            GeometryFile.Parse(GeometryFile.Format(protocol));
            RawDataObject.RequireRoom(protocol with { Bins = HasTwoBins(parsed) ? new EnergyBins(1, 2, 1, 1) : null });
            return protocol;
        }
        catch (ProjectionDataException refusal)
        {
            throw CommandException.Usage($"That scan cannot be simulated. {refusal.Message}");
        }
    }

    private static Option<T> Create<T>(string name, string helpName, string description, T value) => new(name) { Description = description, HelpName = helpName, DefaultValueFactory = _ => value };

    private static T Within<T>(Option option, T value, T lowest, T highest)
        where T : IComparable<T> =>
        value.CompareTo(lowest) >= 0 && value.CompareTo(highest) <= 0 ? value : throw CommandException.Usage($"{option.Name} must be from {lowest} to {highest}, not {value}.");

    private static T Choose<T>(string kind, string name, IReadOnlyList<T> all, Func<T, string> nameOf) =>
        all.Where(item => nameOf(item).Equals(name, StringComparison.OrdinalIgnoreCase)).ToArray() is [var chosen]
            ? chosen
            : throw CommandException.Usage($"There is no {kind} '{name}'. Choose one of {string.Join(", ", all.Select(nameOf))}.");

    private static string Name<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    private static string Names<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetValues<T>().Select(Name));
}
