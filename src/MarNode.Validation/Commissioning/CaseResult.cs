using MarNode.Correction;
using MarNode.Imaging.Pictures;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Validation.Evaluating;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>What the scan, or one pipeline, made of a case.</summary>
/// <param name="Values">In the order of <see cref="Measure.OfCommissioning"/>.</param>
/// <param name="FindingsKept">The share of contrast of each finding.</param>
/// <param name="Png">The image with its findings.</param>
internal sealed record CaseReading(double[] Values, double[] FindingsKept, byte[] Png)
{
    public double ErrorHu => Values[0];
}

/// <summary>A case, measured. Its first reading is the scan's, and the others are the pipelines' in their order.</summary>
internal sealed record CaseResult(
    int Number, string Kind, bool IsOutOfPlace, bool IsDetected, CaseReading[] Readings, byte[] TruthPng)
{
    private const int MostPicturePixels = 512;

    public double ErrorLeft(int reading) => Readings[reading].ErrorHu / Readings[0].ErrorHu;

    public static CaseResult Of(int number, TestCase test, IReadOnlyList<ImagePipeline> pipelines)
    {
        var truth = new Reference(test.Plain.Scan with { Hu = test.Plain.TruthHu }, test.Implant);
        var planted = test.Planted.TruthHu - test.Plain.TruthHu;
        CaseReading[] readings =
        [
            Read(scan => scan.Hu),
            .. pipelines.Select(pipeline => Read(scan => pipeline.Correct(scan, test.Metal).Stored(scan))),
        ];
        var truthWithMetal = ScanPair.Painted(test.Planted.TruthHu, test.Implant);
        return new CaseResult(number, test.Kind, test.IsOutOfPlace, test.Metal.PixelCount > 0, readings, Picture(truthWithMetal, truth.Body));

        CaseReading Read(Func<CtSlice, Image> correct)
        {
            var (plain, withFindings) = (correct(test.Plain.Scan), correct(test.Planted.Scan));
            var seen = withFindings - plain;
            var kept = test.Findings.Select(finding => finding.ContrastKept(planted, seen, test.Implant)).ToArray();
            var scores = Scores.Of(truth, test.Plain.Scan.Hu, plain) with { FindingsKept = kept };
            return new CaseReading(scores.Take(Measure.OfCommissioning), kept, Picture(withFindings, truth.Body));
        }
    }

    /// <summary>Cut to the body.</summary>
    private static byte[] Picture(Image hu, Mask body)
    {
        var runs = body.IsEmpty ? body.Invert().Runs() : body.Runs();
        var (left, top) = (runs.Min(run => run.Start), runs[0].Y);
        var cut = new Image(new ImageGrid(runs.Max(run => run.End) - left, runs[^1].Y + 1 - top, hu.PixelMm));
        for (var y = 0; y < cut.Height; y++)
        {
            hu.Row(top + y).Slice(left, cut.Width).CopyTo(cut.Row(y));
        }

        var scale = (double)Math.Max(cut.Width, cut.Height) / MostPicturePixels;
        var shown = scale <= 1 ? cut : cut.Resample(new ImageGrid((int)(cut.Width / scale), (int)(cut.Height / scale), cut.PixelMm * scale));
        return SlicePng.Windowed(shown, HuWindow.SoftTissue);
    }
}
