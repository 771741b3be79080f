using System.Text.Json.Nodes;
using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Commitment;

public sealed class CommitmentTests
{
    private static readonly SopReference Held = new(Ct, "1.2.3");
    private static readonly SopReference Missing = new(Ct, "1.2.99");
    private static readonly CommitmentFailure NotThere = new(Missing, CommitmentFailure.NoSuchObjectInstance);
    private static readonly CommitmentRequest Request = new("1.9", [Held, Missing]);

    [SkippableFact]
    public async Task Orthanc_is_asked_and_reports_on_a_new_association()
    {
        using var folder = new TempFolder();
        await using var node = new TestListener();
        await using var orthanc = await Orthanc.StartAsync(folder["orthanc"]);
        await orthanc.AddModalityAsync("node", "MARNODE", node.Port);
        new DicomFile(Image()).Save(folder["image"]);
        await orthanc.UploadAsync(folder["image"]);

        await using (var association = await new DicomSender().ConnectAsync(new DicomDestination(Orthanc.AeTitle, "127.0.0.1", orthanc.Port), [DicomContext.Commitment], default))
        {
            Assert.True((await association.RequestCommitmentAsync(Request, default)).IsSuccess);
        }

        AssertAnswersRequest(await node.Told.Task.WaitAsync(TestListener.Patience));
    }

    [SkippableFact]
    public async Task Orthanc_asks_and_takes_the_report_on_a_new_association()
    {
        using var folder = new TempFolder();
        await using var node = new TestListener();
        await using var orthanc = await Orthanc.StartAsync(folder.Path);
        await orthanc.AddModalityAsync("node", "MARNODE", node.Port);

        await orthanc.PostAsync("modalities/node/storage-commitment", JsonNode.Parse($$"""{ "DicomInstances": [["{{Ct}}", "1.2.3"], ["{{Ct}}", "1.2.99"]] }""")!);
        var (request, reply) = await node.Asked.Task.WaitAsync(TestListener.Patience);
        Assert.Equal(Request.References, request.References);
        var report = new CommitmentReport(request.TransactionUid, [Held], [NotThere]);
        Assert.False(await reply.TrySendAsync(report, default));
        await using var association = await new DicomSender().ConnectAsync(new DicomDestination(Orthanc.AeTitle, "127.0.0.1", orthanc.Port), [DicomContext.CommitmentReport], default);
        Assert.True((await association.ReportCommitmentAsync(report, default)).IsSuccess);

        var seen = await orthanc.GetAsync($"storage-commitment/{request.TransactionUid}");
        Assert.Equal(("1.2.3", "1.2.99", 0x0112), ((string?)seen["Success"]![0]!["SOPInstanceUID"], (string?)seen["Failures"]![0]!["SOPInstanceUID"], (int)seen["Failures"]![0]!["FailureReason"]!));
    }

    [Fact]
    public async Task Report_comes_on_the_same_association_while_the_requestor_stays()
    {
        await using var node = new TestListener();
        await using var association = await new DicomSender().ConnectAsync(node.Destination, [DicomContext.Commitment, Context], default);
        await association.RequestCommitmentAsync(Request, default);
        Assert.Null(await association.WaitForCommitmentReportAsync(TimeSpan.FromMilliseconds(30), default));

        var sending = (await node.Asked.Task).Reply.TrySendAsync(new CommitmentReport("1.9", [Held], [NotThere]), default);
        while (!sending.IsCompleted)
        {
            Assert.True((await association.StoreAsync(Meta, new MemoryStream(Noise(10)), default)).IsSuccess);
            await Task.Delay(20);
        }

        Assert.True(await sending);
        AssertAnswersRequest((await association.WaitForCommitmentReportAsync(TestListener.Patience, default))!);
    }

    [Fact]
    public async Task Report_is_waited_for_on_the_same_association()
    {
        await using var node = new TestListener();
        await using var association = await new DicomSender().ConnectAsync(node.Destination, [DicomContext.Commitment], default);
        await association.RequestCommitmentAsync(Request, default);

        var sending = (await node.Asked.Task).Reply.TrySendAsync(new CommitmentReport("1.9", [Held], [NotThere]), default);

        AssertAnswersRequest((await association.WaitForCommitmentReportAsync(TestListener.Patience, default))!);
        Assert.True(await sending);
    }

    [Fact]
    public async Task Request_for_nothing_is_refused_with_the_reason()
    {
        await using var node = new TestListener();
        await using var association = await new DicomSender().ConnectAsync(node.Destination, [DicomContext.Commitment], default);

        var status = await association.RequestCommitmentAsync(Request with { References = [] }, default);

        Assert.Equal(new DicomStatus(0x0115, "The action asks for the commitment of no object."), status);
    }

    private static void AssertAnswersRequest(CommitmentReport report) =>
        Assert.Equal(("1.9", Held, NotThere), (report.TransactionUid, Assert.Single(report.Committed), Assert.Single(report.Failed)));
}
