using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Sources;

public sealed class MeasuredSeriesTests
{
    private static readonly string[] Calcium =
    [
        "CaScore 3.0 Qr36", "DS_CaScSeq 3.0 Sa36 70%", "Fl_CaSc", "CASCSEQ", "CaScoreSeq", "SmartScore",
        "SMARTSCORE - Gated 0.35sec", "Calcium Scoring", "CALCIUMSCORE", "Ca-Score", "Ca++ Score", "Ca Scoring",
        "HeartBeat CS", "Cardiac CAC", "CACS 3mm", "Agatston", "Coronary Calcium", "Kalkscore", "Score calcique",
        "CT HEART WITHOUT CALCIUM SCORE", "VScore", "Calc score",
    ];

    private static readonly string[] Attenuation =
    [
        "CTAC", "CTAC 3.75 Thick", "AC_CT", "AC CT WB 5.0 HD_FoV", "ACCT", "CT_AC", "ctac", "AC_CT_Brain",
        "CT for AC", "CT Atten Corr Head In", "Attenuation Correction", "AttenCor", "ATTN CORR", "MuMap", "AC",
        "WB AC 5.0", "AC LD CT", "Q.AC Wide View", "Low Dose CT AC", "Schwächungskorrektur", "CTACWB",
    ];

    private static readonly string[] Perfusion =
    [
        "CT Perfusion 5mm", "VPCT", "NeuroVPCT", "VPCT_Perfusion", "Head CTP", "DynMulti4D 5.0 H20f", "BodyPCT",
        "Brain Perf", "Hirnperfusion", "BrainPerfusion", "VolumeShuttle", "Jog mode", "Perfusión cerebral",
        "4D PERFUSION", "Myocardial perf stress",
    ];

    private static readonly string[] Ordinary =
    [
        "AC joint", "CT AC joint", "AC-Joint CT", "CT_AC_Joint_left", "ACJ", "AC Gelenk re", "Shoulder AC",
        "Left AC jt", "Calcaneus", "CALCANEUS 1.0", "Calcaneum", "Head AC-PC", "Cardiac CTA", "Lung Ca screening",
        "Ca scan", "CTA Chest", "CTAChest", "CTACarotid", "CTPA", "CTPelvis", "Acetabulum", "ACL", "Sacrum",
        "TAC abdomen", "TAP AC", "Perforation", "R/O bowel perf", "Reperfusion follow-up", "Stroke no perfusion",
        "Calcium suppressed", "Renal calculi", "Calcification", "Scoliosis", "Low attenuation lesion",
        "PET/CT diagnostic", "Cascade", "Scaphoid", "Pelvis",
    ];

    [Theory]
    [InlineData(nameof(SeriesDescription))]
    [InlineData(nameof(ProtocolName))]
    public void Each_vendors_words_are_known_and_lookalikes_are_ordinary(string keyword)
    {
        Assert.True(TryFromKeyword(keyword, out var tag));
        string? Why(string text) => MeasuredSeries.WhyLeftAlone(Scan.Slice().Set(tag, text));

        Assert.All(Calcium, text => Assert.Contains($"calcium scoring (says its {keyword})", Why(text)));
        Assert.All(Attenuation, text => Assert.Contains("attenuation correction", Why(text)));
        Assert.All(Perfusion, text => Assert.Contains("perfusion", Why(text)));
        Assert.Contains("densitometry", Why("QCT L-spine"));
        Assert.All(Ordinary, text => Assert.Null(Why(text)));
    }

    [Theory]
    [InlineData("ATTENUATION")]
    [InlineData("CARDIAC_CASCORE")]
    [InlineData("PERFUSION")]
    public void The_standards_own_terms_are_known(string flavor) =>
        Assert.NotNull(MeasuredSeries.WhyLeftAlone(Scan.Slice().Set(ImageType, ["ORIGINAL", "PRIMARY", flavor])));

    [Theory]
    [InlineData("Thorax AC 5.0", "SPECT/CT Bone", true)]
    [InlineData("AC joint", "SPECT/CT Bone", false)]
    [InlineData("Thorax AC 5.0", "Routine", false)]
    public void A_bare_AC_counts_in_nuclear_medicine(string description, string protocol, bool isMeasured) => Assert.Equal(
        isMeasured,
        MeasuredSeries.WhyLeftAlone(Scan.Slice().Set(SeriesDescription, description).Set(ProtocolName, protocol)) is not null);

    [Fact]
    public void One_labelled_slice_keeps_the_series_from_correction_unless_that_is_asked_for_or_has_begun()
    {
        using var scan = Scan.WithMetal();
        scan.Add(3, metal: false, image => image.Set(ProtocolName, "CTAC"));

        var (report, derived) = scan.Correct();

        Assert.Equal((SeriesOutcome.Ineligible, 0), (report.Outcome, derived.Length));
        Assert.Contains("attenuation correction", report.Reason);
        Assert.Equal(4, scan.Correct(adjust: job => job with { CorrectMeasuredSeries = true }).Derived.Length);
        Assert.Equal(4, scan.Correct(adjust: job => job with { Continues = true }).Derived.Length);
        Assert.True(SeriesCorrector.Detect(new SeriesJob(scan.Paths, _ => { }), new MetalDetector(2800)).MetalVolumeMm3 > 0);
    }
}
