using MarNode.Correction;
using MarNode.Imaging.Pictures;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Validation.Evaluating;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>What the scan, or one pipeline, made of a case.</summary>
/// <param name="Values">In the order of <see cref="Criterion.All"/>; each is the mean of the measured slices'.</param>
/// <param name="Png">The first of those, with its findings.</param>
internal sealed record CaseReading(double[] Values, byte[] Png)
{
    public double ErrorHu => Values[0];
}

/// <summary>A case, measured. Its first reading is the scan's, and the others are the pipelines' in their order.</summary>
internal sealed record CaseResult(int Number, CasePlan Plan, bool IsDetected, CaseReading[] Readings, byte[] TruthPng)
{
    private const int MostPicturePixels = 512;

    public string Kind => Plan.Kind;

    public double ErrorLeft(int reading) => Readings[reading].ErrorHu / Readings[0].ErrorHu;

    public static CaseResult Of(int number, CasePlan plan, TestCase test, IReadOnlyList<ImagePipeline> pipelines)
    {
        var (measured, findings) = (test.Measured, new StandardFindings(test, new Random(plan.Seed)));
        var (plain, planted) = (test.Scan, test.Scan with { Read = findings.Read });
        var scans = Array.ConvertAll(measured, slice => plain.Read(slice).Hu);
        var withFindings = Array.ConvertAll(measured, slice => planted.Read(slice).Hu);
        var truths = Array.ConvertAll(measured, slice =>
            new Reference(plain.Read(slice) with { Hu = test.TruthHu[slice] }, test.Implants[slice], test.Plastic?[slice]));
        CaseReading[] readings =
            [Read(scans, withFindings), .. pipelines.Select(pipeline => Read(Correct(pipeline, plain), Correct(pipeline, planted)))];
        var truthWithMetal = ScanPair.Painted(truths[0].Hu + withFindings[0] - scans[0], truths[0].Implant);
        var isDetected = measured.Any(slice => plain.Metal[slice].PixelCount > 0);
        return new CaseResult(number, plan, isDetected, readings, Picture(truthWithMetal, truths[0].Body, HuWindow.Bone));

        Image[] Correct(ImagePipeline pipeline, CtVolume stack)
        {
            var correction = pipeline.Begin(stack);
            var made = measured.Order().Select(slice => (slice, Pixels: stack.Read(slice)))
                .ToDictionary(one => one.slice, one => correction.Correct(one.slice, one.Pixels).Stored(one.Pixels));
            return Array.ConvertAll(measured, slice => made[slice]);
        }

        CaseReading Read(Image[] images, Image[] seen)
        {
            var bySlice = truths.Select((truth, k) => (Scores.Of(truth, scans[k], images[k]) with
            {
                Planted = new(withFindings[k] - scans[k], seen[k] - images[k], k == 0 ? findings.Discs : []),
            }).Take(Criterion.All.Select(criterion => criterion.Measure))).ToArray();
            var means = Criterion.All.Select((_, column) => bySlice.Select(values => values[column]).Mean());
            return new CaseReading([.. means], Picture(seen[0], truths[0].Body, HuWindow.SoftTissue));
        }
    }

    /// <summary>Cut to the body.</summary>
    private static byte[] Picture(Image hu, Mask body, HuWindow window)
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
        return SlicePng.Windowed(shown, window);
    }
}
