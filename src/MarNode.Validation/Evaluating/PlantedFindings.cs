using System.Text.Json;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Evaluating;

/// <summary>The share of its contrast that a finding keeps in one of the results.</summary>
internal sealed record KeptFinding(int Result, string Kind, double Share);

/// <summary>One slice of some of the cases again, with findings beside the metal and with nothing else changed.</summary>
internal sealed class PlantedFindings
{
    private const string ListName = "findings.json";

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

    /// <summary>The case that shows a slice again with findings, or null.</summary>
    public Case? TwinOf(Case of, int index) =>
        _byCase.TryGetValue(of, out var listed) && listed.Index == index ? listed.Twin : null;

    /// <summary>Compares the truth and the results of that slice without the findings and with them.</summary>
    public IEnumerable<KeptFinding> Rate(
        Case of, Reference truth, Image[] results, Image plantedTruth, Image[] plantedResults)
    {
        if (SeriesReading.Mismatch(plantedTruth.Grid, truth.Hu.Grid) is { } mismatch)
        {
            throw new UnsuitableInputException($"In '{Set.Scans.Label}', {of.Name} {mismatch}.");
        }

        var planted = plantedTruth - truth.Hu;
        return from seen in plantedResults.Zip(results, (with, without) => with - without).Index()
               from finding in _byCase[of].Findings
               select new KeptFinding(
                   seen.Index, finding.Kind, finding.ContrastKept(planted, seen.Item, truth.Implant));
    }

    private static Dictionary<string, Finding[]> ReadList(string path)
    {
        try
        {
            var list = JsonSerializer.Deserialize<Dictionary<string, ListedFinding?[]?>>(File.ReadAllText(path), Json)
                ?? throw Wrong(path, "it is empty");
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

        Finding ToFinding(ListedFinding? entry) => entry is { Radius: > 0 and <= WidestRadiusMm }
            ? new Finding(entry.Kind, entry.X, entry.Y, entry.Radius)
            : throw Wrong(path, $"each finding needs a radius above 0 and up to {WidestRadiusMm} mm");
    }

    private static UnsuitableInputException Wrong(string path, string why) => new($"'{path}' cannot be used: {why}.");

    private sealed record ListedFinding(string Kind, double X, double Y, double Radius);
}
