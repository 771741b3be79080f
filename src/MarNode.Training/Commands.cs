using System.CommandLine;
using System.Diagnostics;
using MarNode.Correction.Auto.Learned;
using MarNode.Tomography;
using MarNode.Training.Pairs;
using MarNode.Training.Samples;

namespace MarNode.Training;

/// <summary><c>pairs</c> and <c>samples</c> go on where they stopped, and several processes can share the work of one command.</summary>
internal static class Commands
{
    private static readonly Argument<string> PairFolder = new("pairs") { Description = "The folder of pairs." };
    private static readonly Argument<string> Output = new("output") { Description = "The folder to write to." };
    private static readonly Option<int> Count = new("--count") { Description = "How many pairs.", DefaultValueFactory = _ => 100 };
    private static readonly Option<int> Threads = new("--threads") { Description = "It changes no result.", DefaultValueFactory = _ => Environment.ProcessorCount };

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(10);

    public static Command Pairs()
    {
        var anatomy = new Option<string[]>("--anatomy") { Description = "A folder of CT without metal. There may be several.", Required = true };
        var seed = new Option<int>("--seed") { Description = "Chooses the pairs.", DefaultValueFactory = _ => 1 };
        var aside = new Option<bool>("--set-aside") { Description = "Use the patients that are kept out of training." };
        var kind = new Option<ScanKind?>("--scan") { Description = "The one kind of scan to make, in place of all three." };
        var command = new Command("pairs", "Implants random hardware in slices and in runs of them, and scans them with and without the metal.")
        {
            PairFolder, anatomy, Count, seed, aside, kind, Threads,
        };
        command.SetAction(given =>
        {
            var generator = new PairGenerator(new AnatomyLibrary(given.GetRequiredValue(anatomy), given.GetValue(aside)), given.GetValue(seed));
            ForEach(given, PairFolder, PairFile.Extension, (number, name) =>
                PairFile.Save(generator.Generate(number, given.GetValue(kind) ?? PairGenerator.KindOf(number)), name + PairFile.Extension));
        });
        return command;
    }

    public static Command Samples()
    {
        var after = new Option<string[]>("--after")
        {
            Description = "The ONNX files of the networks before the one that the samples are for.",
            Arity = new(0, 2),
            AllowMultipleArgumentsPerToken = true,
        };
        var wait = new Option<bool>("--wait") { Description = "Wait up to ten minutes for each pair that is still being made." };
        var command = new Command("samples", "Runs auto's physics on pairs, and saves what the trainer reads.")
        {
            PairFolder, Output, Count, after, wait, Threads,
        };
        command.SetAction(given =>
        {
            var paths = given.GetValue(after) ?? [];
            using var first = paths is [var one, ..] ? new Network(File.ReadAllBytes(one), NetworkLayout.First) : null;
            using var second = paths is [_, var two] ? new Network(File.ReadAllBytes(two), NetworkLayout.Second) : null;
            ForEach(given, Output, SampleFile.Extension, (number, name) =>
                Sample(Load(given, number, given.GetValue(wait) ? LongestWait : TimeSpan.Zero), number).Save(name));

            SampleFile Sample(Pair pair, int number) => (first, second) switch
            {
                (null, _) => Sampler.ForFirst(pair, number),
                (_, null) => Sampler.ForSecond(pair, number, first),
                _ => Sampler.ForThird(pair, first, second),
            };
        });
        return command;
    }

    public static Command Cases()
    {
        var command = new Command("cases", "Saves pairs as DICOM, under scan/ and truth/, to be corrected and scored.") { PairFolder, Output, Count, Threads };
        command.SetAction(given => WorkLoops.On(given.GetValue(Threads))(given.GetValue(Count), number =>
            CaseFiles.Save(Load(given, number, TimeSpan.Zero), given.GetRequiredValue(Output), NameOf(number))));
        return command;
    }

    private static string NameOf(int number) => $"{number:D5}";

    private static Pair Load(ParseResult given, int number, TimeSpan patience)
    {
        var path = Path.Combine(given.GetRequiredValue(PairFolder), NameOf(number) + PairFile.Extension);
        for (var waited = Stopwatch.StartNew(); !File.Exists(path) && waited.Elapsed < patience;)
        {
            Thread.Sleep(200);
        }

        return PairFile.Load(path);
    }

    /// <summary>Makes each numbered file that is missing, from its number and its path without an ending.</summary>
    private static void ForEach(ParseResult given, Argument<string> target, string extension, Action<int, string> make)
    {
        var folder = Directory.CreateDirectory(given.GetRequiredValue(target)).FullName;
        WorkLoops.On(given.GetValue(Threads))(given.GetValue(Count), number =>
        {
            var name = Path.Combine(folder, NameOf(number));
            WholeFile.MakeOnce(name + extension, () => make(number, name));
        });
    }
}
