using System.Text.Json;
using MarNode.CommandLine.Images;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.CommandLine.Phantoms.Evaluation.Cases;

/// <summary>One slice of some of the cases again, with findings beside the metal and with nothing else changed.</summary>
internal sealed class PlantedFindings
{
    public const string ListName = "findings.json";

    private const double WidestRadiusMm = 100;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Dictionary<Case, (int Index, Case Twin, Finding[] Findings)> _byCase = [];

    public PlantedFindings(string folder, CaseSet set, CaseFolder cases)
    {
        Set = set;
        var path = Path.Combine(folder, ListName);
        foreach (var (name, findings) in ReadList(path))
        {
            var plain = cases.Cases.FirstOrDefault(one => one.Name == name) ?? throw Wrong(path, $"'{cases.Label}' has no case '{name}'");
            var twin = set.Scans.Find(plain, cases) is { Slices.Count: 1 } found ? found : throw Wrong(path, $"'{set.Scans.Label}' must hold one slice of '{name}'");
            var index = plain.IndexOf(twin, 0) ?? throw Wrong(path, $"the slice of '{name}' lies where '{cases.Label}' has none");
            _byCase[plain] = (index, twin, findings);
        }
    }

    public CaseSet Set { get; }

    /// <summary>For each result, the share of its contrast that each finding in this slice keeps; none if the slice has no findings.</summary>
    public IEnumerable<(int Result, string Kind, double Kept)> Rate(Case of, int index, Reference truth, Image[] results)
    {
        if (!_byCase.TryGetValue(of, out var listed) || listed.Index != index)
        {
            return [];
        }

        var (_, plantedTruth, plantedResults) = Set.Read(listed.Twin, 0);
        if (SliceStack.Mismatch(plantedTruth.Hu.Grid, truth.Hu.Grid) is { } mismatch)
        {
            throw CommandException.Usage(Terminal.Printable($"In '{Set.Scans.Label}', {of.Name} {mismatch}."));
        }

        var planted = plantedTruth.Hu - truth.Hu;
        return plantedResults.Zip(results, (with, without) => with - without).SelectMany(
            (seen, result) => listed.Findings.Select(finding => (result, finding.Kind, finding.ContrastKept(planted, seen, truth.Implant))));
    }

    private static Dictionary<string, Finding[]> ReadList(string path)
    {
        try
        {
            var list = JsonSerializer.Deserialize<Dictionary<string, Entry?[]?>>(File.ReadAllText(path), Json) ?? throw Wrong(path, "it is empty");
            return list.ToDictionary(one => one.Key, one => Array.ConvertAll(one.Value ?? [], ToFinding));
        }
        catch (JsonException problem)
        {
            throw Wrong(path, $"line {problem.LineNumber + 1} is not valid. Each case has a list of objects with kind, x, y and radius");
        }
        catch (FileNotFoundException)
        {
            throw Wrong(path, "there is no such file");
        }

        Finding ToFinding(Entry? entry) => entry is { Radius: > 0 and <= WidestRadiusMm }
            ? new Finding(entry.Kind, entry.X, entry.Y, entry.Radius)
            : throw Wrong(path, $"each finding needs a radius above 0 and up to {WidestRadiusMm} mm");
    }

    private static CommandException Wrong(string path, string why) => CommandException.Usage(Terminal.Printable($"'{path}' cannot be used: {why}."));

    private sealed record Entry(string Kind, double X, double Y, double Radius);
}
