using System.Globalization;
using System.Text.Json.Nodes;
using MarNode.Correction.Measured;
using MarNode.Imaging.Projections;

namespace MarNode.Validation.Commissioning;

/// <summary>The values of a measure that pass. Either end may be open.</summary>
internal sealed record Tolerance(double? Min, double? Max)
{
    /// <summary>A figure that could not be taken breaks none.</summary>
    public bool IsBrokenBy(double value) => value < Min || value > Max;

    public override string ToString() => this switch
    {
        (null, null) => "any",
        (null, _) => string.Create(CultureInfo.InvariantCulture, $"at most {Max}"),
        (_, null) => string.Create(CultureInfo.InvariantCulture, $"at least {Min}"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{Min} to {Max}"),
    };
}

/// <summary>Our tolerances, and a site's changes to them: for all kinds of implant, or for one.</summary>
internal sealed class Tolerances
{
    public const string FileName = "tolerances.json";

    private const string AllKinds = "", Subject = "file of tolerances";

    private static readonly string[] Kinds = [.. ImplantKind.All.Select(kind => kind.Name), CasePlan.Phantom];
    private static readonly string[] Measures = [.. Criterion.All.Select(criterion => criterion.Measure.Name)];

    private readonly Dictionary<(string Kind, string Measure), Tolerance> _own = new()
    {
        [(ImplantKind.Small, "metal_dice")] = new(0.25, null),
    };

    /// <exception cref="UnsuitableInputException">The file is missing or wrong.</exception>
    public static Tolerances Read(string path)
    {
        try
        {
            var file = File.Exists(path)
                ? JsonFields.Parse(TextFile.Read(path, Subject), Subject)
                : throw new UnsuitableInputException($"There is no file '{path}'.");
            var tolerances = new Tolerances();
            tolerances.Add(AllKinds, file, [.. Measures, .. Kinds]);
            Kinds.Where(file.Has).ToList().ForEach(kind => tolerances.Add(kind, file.Object(kind), Measures));
            return tolerances;
        }
        catch (ProjectionDataException wrong)
        {
            throw new UnsuitableInputException(wrong.Message);
        }
    }

    public Tolerance For(Criterion criterion, string kind = AllKinds) =>
        _own.GetValueOrDefault((kind, criterion.Measure.Name)) ?? _own.GetValueOrDefault((AllKinds, criterion.Measure.Name))
            ?? criterion.Default;

    /// <summary>Writes them all, as a file to edit.</summary>
    public void Save(string path)
    {
        var lines = Criterion.All.Select(criterion => Line(criterion.Measure.Name, ToJson(For(criterion))));
        var byKind = _own.Where(entry => entry.Key.Kind != AllKinds).GroupBy(entry => entry.Key.Kind)
            .Select(kind => Line(kind.Key, new JsonObject(
                kind.Select(entry => KeyValuePair.Create(entry.Key.Measure, (JsonNode?)ToJson(entry.Value))))));
        File.WriteAllText(path, $"{{\n{string.Join(",\n", lines.Concat(byKind))}\n}}\n");

        static string Line(string key, JsonObject value) => $"  \"{key}\": {value.ToJsonString()}";
    }

    private static JsonObject ToJson(Tolerance tolerance) => new() { ["Min"] = tolerance.Min, ["Max"] = tolerance.Max };

    private void Add(string kind, JsonFields fields, string[] keys)
    {
        fields.RefuseOtherKeys(keys);
        foreach (var measure in Measures.Where(fields.Has))
        {
            var limits = fields.Object(measure);
            limits.RefuseOtherKeys(["Min", "Max"]);
            double? Limit(string key) => limits.Has(key) ? limits.Number(key, -100_000, 100_000) : null;
            _own[(kind, measure)] = Limit("Min") > Limit("Max")
                ? throw limits.Fault("has a Min above its Max.")
                : new(Limit("Min"), Limit("Max"));
        }
    }
}
