using System.Collections;
using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Hosting;
using MarNode.Imaging.Pictures;
using MarNode.Imaging.Sources;
using MarNode.Routing.Configuration;

namespace MarNode.CommandLine.Demo;

/// <summary>A simulated scanner, a real node and a stand-in PACS, which talk DICOM over loopback.</summary>
internal static class DemoCommand
{
    private const int UsualDicomPort = 11112;
    private const int UsualDashboardPort = 8080;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static Command Create()
    {
        var output = new Option<string>("--out") { Description = "The folder for the images and pictures.", HelpName = "DIR", DefaultValueFactory = _ => "marnode-demo" };
        var keepRunning = new Option<bool>("--keep-running")
        {
            Description = "Serve the dashboard until Ctrl+C. This is the default on a terminal.",
            DefaultValueFactory = _ => !Console.IsInputRedirected && !Console.IsOutputRedirected,
        };
        var port = PortOption("--port", "The node's DICOM port.", UsualDicomPort);
        var dashboardPort = PortOption("--dashboard-port", "The dashboard's port.", UsualDashboardPort);
        var command = new Command(
            "demo", "Send simulated scans through a real node to a built-in PACS, and show the results.")
        {
            output, keepRunning, port, dashboardPort,
        };
        command.SetAction((parsed, cancellation) =>
        {
            var stays = parsed.GetValue(keepRunning);
            var ports = (Choose(port, UsualDicomPort), Choose(dashboardPort, UsualDashboardPort));
            return RunAsync(parsed.GetRequiredValue(output), stays, ports, cancellation);

            int Choose(Option<int?> option, int usual) => parsed.GetValue(option) switch
            {
                null => stays && IsFree(usual) ? usual : 0,
                < 0 or > IPEndPoint.MaxPort => throw CommandException.Usage($"{option.Name} must be from 0 to 65535."),
                int named when IsFree(named) => named,
                int named => throw CommandException.Usage(
                    $"Port {named} is in use, or not allowed. Give another {option.Name}."),
            };
        });
        return command;
    }

    private static Option<int?> PortOption(string name, string description, int usual) => new(name)
    {
        Description = $"{description} 0 picks a free one. [default: {usual} if it is free and the demo keeps running]",
        HelpName = "PORT",
    };

    private static async Task RunAsync(
        string path, bool keepRunning, (int Dicom, int Dashboard) ports, CancellationToken cancellation)
    {
        using var folder = new DemoFolder(path);
        var pacs = new DemoPacs(folder.Pacs);
        await using var pacsListener = DicomListener.Start(new DicomListenerOptions { EndPoint = new IPEndPoint(IPAddress.Loopback, 0) }, pacs);
        await File.WriteAllTextAsync(folder.Configuration, Configuration(pacsListener.Port, ports), cancellation);

        // No environment variable applies: those of a real installation must not lead phantoms into its PACS.
        await using var host = await NodeHost.StartAsync(new LiveSettings(new SettingsFile(folder.Configuration, new Hashtable())), cancellation);
        var node = new DicomDestination("MARNODE", "127.0.0.1", host.Node.Port!.Value) { CallingAeTitle = "SCANNER" };
        Console.WriteLine($"A node listens as {node}, and forwards to PACS@127.0.0.1:{pacsListener.Port}.");
        var link = host.CreateSignInLink();
        Console.WriteLine($"Its dashboard: {link}");

        var sent = new List<(DemoScan Scan, string[] Uids)>();
        foreach (var scan in DemoScan.All)
        {
            Console.WriteLine($"Scanning and sending: {scan.Description}");
            sent.Add((scan, await SendAsync(scan.Acquire(cancellation), node, cancellation)));
        }

        foreach (var (scan, uids) in sent)
        {
            await ShowAsync(scan, uids, pacs, folder, cancellation);
        }

        Console.WriteLine($"What the PACS received: {folder.Pacs}");
        Console.WriteLine($"Before, after and difference: {folder.Pictures}");
        if (keepRunning)
        {
            Console.WriteLine($"Open {link} to sign in and scroll through the slices. Press Ctrl+C to stop.");
            await host.WaitForShutdownAsync(cancellation);
        }
        else
        {
            Console.WriteLine("The node stops now. With --keep-running it stays, and so does its dashboard.");
        }
    }

    private static string Configuration(int pacsPort, (int Dicom, int Dashboard) ports) => $$"""
        {
          "MarNode": {
            "Listener": { "Port": {{ports.Dicom}} },
            "Destinations": { "pacs": { "AeTitle": "PACS", "Host": "127.0.0.1", "Port": {{pacsPort}} } },
            "Routes": [{ "Name": "demo", "ForwardTo": ["pacs"], "SendCorrectedTo": ["pacs"] }],
            "Series": { "QuietSeconds": 1 },
            "Node": { "Name": "demo" },
            "Dashboard": { "Url": "http://127.0.0.1:{{ports.Dashboard}}" },
            "Logs": { "Level": "Warning" }
          }
        }

        """;

    private static bool IsFree(int port)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, port);
            probe.Start();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static async Task<string[]> SendAsync(DicomFile[] files, DicomDestination node, CancellationToken cancellation)
    {
        await using var association = await new DicomSender().ConnectAsync(node, [new DicomContext(DicomUID.CTImageStorage, files[0].TransferSyntax)], cancellation);
        foreach (var file in files)
        {
            await using var dataset = file.EncodeDataset();
            if (await association.StoreAsync(file.Meta, dataset, cancellation) is { IsStored: false } status)
            {
                throw CommandException.Failure($"The node refused a slice with status {status}.");
            }
        }

        return Array.ConvertAll(files, file => file.Meta.SopInstanceUid);
    }

    private static async Task ShowAsync(DemoScan scan, string[] uids, DemoPacs pacs, DemoFolder folder, CancellationToken cancellation)
    {
        var originals = await AllAsync(uids.Select(pacs.OriginalAsync));
        var corrected = await AllAsync(scan.HasMetal ? uids.Select(pacs.CorrectionAsync) : []);
        Console.WriteLine($"{scan.Description}: the PACS has the {originals.Length} originals{(scan.HasMetal ? $" and a MAR series of {corrected.Length}" : "")}.");
        if (scan.HasMetal)
        {
            var (before, after) = (CtFile.ReadSlice(originals[uids.Length / 2]), CtFile.ReadSlice(corrected[uids.Length / 2]));
            var picture = Path.Combine(Directory.CreateDirectory(folder.Pictures).FullName, $"{scan.Name}.png");
            await File.WriteAllBytesAsync(picture, SlicePng.Comparison(before.Hu, after.Hu, HuWindow.SoftTissue), cancellation);
        }

        async Task<string[]> AllAsync(IEnumerable<Task<string>> arrivals)
        {
            try
            {
                return await Task.WhenAll(arrivals).WaitAsync(Patience, cancellation);
            }
            catch (TimeoutException)
            {
                throw CommandException.Failure($"The {scan.Name} scan did not reach the PACS whole within {Patience.TotalMinutes} minutes. The node's warnings above say why.");
            }
        }
    }
}
