using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using Microsoft.AspNetCore.Http;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>A DICOMweb service that fares as a <see cref="FickleArchive"/> does: it hangs up while that is down, and answers 500 while it fails.</summary>
internal sealed class FickleWebArchive
{
    private readonly ConcurrentQueue<ReceivedObject> _stored = new();
    private int _refusals;

    /// <summary>Makes every node forward to the server too.</summary>
    public FickleWebArchive(ScriptedWebServer server, FickleArchive twin, ServedNode[] nodes)
    {
        server.Answer = (request, response) => AnswerAsync(request, response, twin);
        foreach (var node in nodes)
        {
            node.Settings["Destinations"]!["web"] = new JsonObject { ["Url"] = server.Url };
            node.Settings["Routes"]![0]!["ForwardTo"]!.AsArray().Add("web");
            node.Settings["Routes"]![0]!["SendCorrectedTo"]!.AsArray().Add("web");
            node.Save();
        }
    }

    public ReceivedObject[] Stored => [.. _stored];

    public int Refusals => _refusals;

    private Task AnswerAsync(ReceivedRequest request, HttpResponse response, FickleArchive twin)
    {
        if (!twin.IsUp)
        {
            response.HttpContext.Abort();
        }
        else if (twin.IsFailing)
        {
            Interlocked.Increment(ref _refusals);
            response.StatusCode = 500;
        }
        else if (request.Method == "POST")
        {
            var (start, end) = (request.Body.AsSpan().IndexOf("\r\n\r\n"u8) + 4, request.Body.AsSpan().LastIndexOf("\r\n--"u8));
            using var part = new MemoryStream(request.Body[start..end]);
            var meta = DicomFileMeta.Read(part);
            _stored.Enqueue(new ReceivedObject(meta.SopClassUid, meta.SopInstanceUid, "", part.ToArray()[(int)part.Position..], Status: 0));
        }

        return Task.CompletedTask;
    }
}
