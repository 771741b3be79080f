using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using MarNode.Dashboard.Api;
using MarNode.Dashboard.Pages;
using MarNode.Dashboard.Security;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Auditing;

/// <summary>The query string of the audit trail. What is blank does not filter.</summary>
public sealed record AuditQuery(string? PatientId, string? User, long? Before)
{
    internal Task<AuditPage> ReadAsync(NodeMonitor monitor, int count) =>
        monitor.AuditAsync(Given(PatientId), Given(User), Before, count);

    private static string? Given(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();
}

/// <summary>The audit trail as a page, as JSON and as CSV. Reading it enters it too.</summary>
internal static class AuditEndpoints
{
    private const int PageSize = 100;
    private const int ExportBatch = 2000;

    /// <summary>A spreadsheet must not take an ID or an AE title for a formula.</summary>
    private static readonly CsvConfiguration Csv = new(CultureInfo.InvariantCulture) { InjectionOptions = InjectionOptions.Escape };

    public static void MapAudit(this IEndpointRouteBuilder routes)
    {
        var audit = routes.MapGroup("/").For(UserRole.Admin).WithTags("Audit").AddEndpointFilter(NoteReadingAsync);
        audit.MapGet("/audit", async ([AsParameters] AuditQuery query, NodeMonitor monitor) =>
            Page.Of<AuditTrailPage>(new { Query = query, Found = await query.ReadAsync(monitor, PageSize) }));
        audit.MapGet("/api/audit", ([AsParameters] AuditQuery query, NodeMonitor monitor) => query.ReadAsync(monitor, PageSize))
            .WithSummary("The audit trail, the latest first.");
        audit.MapGet("/api/audit.csv", async ([AsParameters] AuditQuery query, NodeMonitor monitor) =>
        {
            var first = await query.ReadAsync(monitor, ExportBatch);
            return Results.Stream(body => ExportAsync(body, first, query, monitor), "text/csv; charset=utf-8", "audit.csv");
        }).Gives<string>("All of the audit trail that fits, as CSV.", "text/csv");
    }

    private static async ValueTask<object?> NoteReadingAsync(EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        var (context, parts) = (invocation.HttpContext, invocation.HttpContext.RequestServices);
        var verb = context.Request.Path.Value!.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? "Exported" : "Read";
        var entry = parts.GetRequiredService<Visit>().Entry(AuditKind.AuditRead, $"{verb} the audit trail.");
        await parts.GetRequiredService<AuditRecorder>().AddAsync(AuditRecorder.Minute, entry);
        return await next(invocation);
    }

    /// <summary>Excel reads UTF-8 only after a byte-order mark.</summary>
    private static async Task ExportAsync(Stream body, AuditPage first, AuditQuery query, NodeMonitor monitor)
    {
        await using var csv = new CsvWriter(new StreamWriter(body, Encoding.UTF8, leaveOpen: true), Csv);
        await WriteAsync("time", "kind", "action", "succeeded", "actor", "address", "patientId", "studyUid", "seriesId", "destination", "detail");
        for (var page = first; page is not null; page = page.Older is null ? null : await (query with { Before = page.Older }).ReadAsync(monitor, ExportBatch))
        {
            foreach (var entry in page.Entries)
            {
                await WriteAsync(
                    entry.At.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture),
                    $"{entry.Kind}",
                    entry.Action,
                    entry.Succeeded ? "true" : "false",
                    entry.Actor,
                    entry.Address,
                    entry.PatientId,
                    entry.StudyUid,
                    $"{entry.SeriesId}",
                    entry.Destination,
                    entry.Detail);
            }
        }

        Task WriteAsync(params string?[] fields)
        {
            Array.ForEach(fields, csv.WriteField);
            return csv.NextRecordAsync();
        }
    }
}
