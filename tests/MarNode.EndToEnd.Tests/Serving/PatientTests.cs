using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Network;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>Every MAR series belongs to the right patient, and is whole.</summary>
public sealed class PatientTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableFact]
    public async Task A_scan_that_comes_again_under_the_right_patient_gets_a_MAR_series_and_the_first_is_flagged()
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        await using var node = await StartAsync(pacs);
        await StoreAsync(node, Cylinders.Series("hip", 2).Select(slice => slice.Set(DicomTag.PatientID, "WRONG")));

        await StoreAsync(node, Cylinders.Series("hip", 3).Select(slice => slice.Set(DicomTag.PatientID, "RIGHT")));

        Assert.Equal(["RIGHT RIGHT RIGHT", "WRONG WRONG"], PatientsOfDerivedSeries(pacs));
        var right = Assert.Single((await node.GetAsync("/api/series?q=right"))["series"]!.AsArray())!;
        var flagged = Assert.Single((await node.GetAsync("/api/series?show=attention"))["series"]!.AsArray())!;
        Assert.Equal(("WRONG", (long?)right["id"]), ((string?)flagged["patientId"], (long?)flagged["replacedBy"]));
        Assert.Contains("Replaced by series 2", (await node.RequestAsync("/series?q=wrong")).Body);
        Assert.Contains("stays in the PACS under the old one", (await node.RequestAsync("/series/1")).Body);
        var health = (await node.RequestAsync("/health")).Body;
        Assert.Contains("came again under another patient", health);
        Assert.DoesNotMatch("WRONG|RIGHT", health + node.Log + (await node.RequestAsync("/api/series/1")).Body.Split("\"timeline\"")[1]);
    }

    [SkippableFact]
    public async Task Two_patients_with_one_series_UID_are_both_listed_and_only_the_one_with_metal_is_corrected()
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        await using var node = await StartAsync(pacs);
        var implant = Cylinders.Series("hip", 2).Select(slice => slice.Set(DicomTag.PatientID, "IMPLANT"));
        var other = Cylinders.Series("chest", 2, withRod: false).Select(slice => slice.Set(DicomTag.PatientID, "NOMETAL"));

        await StoreAsync(node, implant.Concat(other).Select(slice => slice.Set(DicomTag.SeriesInstanceUID, "2.25.1")));

        Assert.Equal(["IMPLANT IMPLANT"], PatientsOfDerivedSeries(pacs));
        var listed = (await node.GetAsync("/api/series"))["series"]!.AsArray().Select(series => $"{series!["patientId"]} {series["state"]}");
        Assert.Equal(["IMPLANT Corrected", "NOMETAL NoMetal"], listed.Order());
    }

    public void Dispose() => _folder.Dispose();

    private static IEnumerable<string> PatientsOfDerivedSeries(StoreScp pacs) => pacs.Files
        .Select(path => DicomFile.OpenHeader(path).Dataset)
        .Where(Cylinders.IsDerived)
        .GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID), image => image.GetString(DicomTag.PatientID))
        .Select(patients => string.Join(' ', patients))
        .Order();

    private Task<ServedNode> StartAsync(StoreScp pacs) => new ServedNode(_folder["node"], pacs.Port, settings =>
    {
        settings["Routes"]![0]!["Pipeline"] = "li";
        settings["Dashboard"]!["Login"] = "None";
    }).StartAsync();

    private async Task StoreAsync(ServedNode node, IEnumerable<DicomDataset> slices)
    {
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, [.. slices.Select((slice, index) => slice.Save(_folder[$"in/{index}"]))])).Succeeded();
        await node.UntilIdleAsync();
    }
}
