using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using MarNode.Routing.Nodes;

namespace MarNode.Routing.Tests;

/// <summary>The layers of docs/architecture.md, held against the compiled code.</summary>
public sealed class LayerTests
{
    private const string Root = "MarNode.Routing.";

    /// <summary>A folder may use those of the lines before its own. The first two layers have an order within them, too.</summary>
    private static readonly string[][] Levels =
    [
        ["Settings"],
        ["Configuration"],
        ["Spooling", "Routes", "DicomWeb"],
        ["Storage"],
        ["Runtime"],
        ["Receiving", "Retrieving", "Correcting", "Delivering", "Commitment", "Retaining", "Auditing"],
        ["Monitoring", "Operating"],
        ["Alerting"],
        ["Nodes"],
    ];

    private static readonly (IType User, IType Used)[] Uses =
    [
        .. new ArchLoader().LoadAssembly(typeof(RoutingNode).Assembly).Build().Types
            .Where(IsRouting)
            .SelectMany(type => type.Dependencies.Select(dependency => (type, dependency.Target)))
            .Distinct(),
    ];

    [Fact]
    public void A_folder_uses_only_the_layers_below_it()
    {
        var upwards = Uses
            .Where(use => IsRouting(use.Used) && Folder(use.User) != Folder(use.Used) && Level(use.Used) >= Level(use.User));

        Assert.Empty(upwards.Select(use => $"{use.User.FullName} uses {use.Used.FullName}"));
    }

    [Fact]
    public void Only_the_worker_process_corrects()
    {
        Assert.Equal(["CorrectionEngine"], UsersOf("SeriesCorrector").Union(UsersOf("RawDataCorrector")));
        Assert.Equal(["WorkerService"], UsersOf("CorrectionEngine"));
    }

    [Fact]
    public void Neither_the_intake_nor_the_forwarder_knows_of_associations()
    {
        Assert.DoesNotContain("Intake", UsersOf("DicomStatus").Concat(UsersOf("DicomNetworkException")));
        Assert.Empty(UsersOf("IDicomAssociation").Concat(UsersOf("DicomContext")).Intersect(["Forwarder", "BatchSender", "IDestination"]));
    }

    [Fact]
    public void A_use_is_seen_even_in_a_lambda_of_an_asynchronous_method() => Assert.Contains("Intake", UsersOf("Arrivals"));

    private static bool IsRouting(IType type) => type.FullName.StartsWith(Root, StringComparison.Ordinal) && !type.IsGenericParameter;

    private static string Folder(IType type) => type.FullName[Root.Length..].Split('.')[0];

    private static int Level(IType type) => Array.FindIndex(Levels, folders => folders.Contains(Folder(type))) is >= 0 and var level
        ? level
        : throw new InvalidOperationException($"{type.FullName} is on no layer.");

    private static IEnumerable<string> UsersOf(string name) =>
        Uses.Where(use => use.Used.Name == name && use.User.Name != name).Select(use => use.User.Name).Distinct();
}
