using System.Text.Json;
using System.Text.Json.Nodes;
using MarNode.Dashboard.Security;
using MarNode.Dicom;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace MarNode.Dashboard.Api;

/// <summary>What an action, or any request that fails, answers.</summary>
internal sealed record MessageAnswer(string Message);

/// <summary>The API as OpenAPI, made from the routes themselves.</summary>
internal static class ApiDescription
{
    private const string Basic = "basic";

    public static IServiceCollection AddApiDescription(this IServiceCollection services) => services.AddOpenApi(options =>
    {
        options.ShouldInclude = route => route.RelativePath!.StartsWith("api/", StringComparison.Ordinal);
        options.AddOperationTransformer(DescribeAsync);
        options.AddSchemaTransformer((schema, context, _) =>
        {
            Mend(schema, context.JsonTypeInfo.Type);
            return Task.CompletedTask;
        });
        options.AddDocumentTransformer((document, _, _) =>
        {
            Describe(document);
            return Task.CompletedTask;
        });
    });

    public static void MapApiDescription(this IEndpointRouteBuilder api) =>
        api.MapOpenApi("/openapi.json").For(UserRole.Viewer, withoutLedger: true);

    public static RouteHandlerBuilder Gives<TAnswer>(this RouteHandlerBuilder route, string summary, string type = "application/json") =>
        route.WithSummary(summary).Produces<TAnswer>(StatusCodes.Status200OK, type);

    /// <summary>
    /// The framework calls a number an object where NaN may be written, and lists null among the values of an enumeration as
    /// well as beside them, which makes null invalid.
    /// </summary>
    private static void Mend(OpenApiSchema schema, Type type)
    {
        var underlying = Nullable.GetUnderlyingType(type);
        if (Type.GetTypeCode(underlying ?? type) is TypeCode.Double or TypeCode.Single)
        {
            schema.Type = JsonSchemaType.Number | (underlying is null ? 0 : JsonSchemaType.Null);
            schema.AnyOf = null;
        }
        else if ((underlying ?? type).IsEnum)
        {
            schema.Type = JsonSchemaType.String;
            schema.Enum = [.. Enum.GetNames(underlying ?? type).Select(name => JsonValue.Create(name))];
        }
    }

    private static void Describe(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo
        {
            Title = "MarNode",
            Version = DicomImplementation.Version,
            Description = "Send every POST with Content-Type: application/json. Later releases may add properties.",
        };
        document.Servers = [new OpenApiServer { Url = "/" }];
        document.AddComponent<IOpenApiSecurityScheme>(Basic, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = Basic });
        document.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(Basic, document)] = [] }];
    }

    private static async Task DescribeAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        var access = context.Description.ActionDescriptor.EndpointMetadata.OfType<Access>().Last();
        operation.Description = $"Needs the role {access.Role}.";
        foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
        {
            parameter.Name = JsonNamingPolicy.CamelCase.ConvertName(parameter.Name!);
        }

        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "401: no login. 403: a lesser role. 409: nothing was done. 502: a peer failed. 503: the ledger is unavailable.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                ["application/json"] = new() { Schema = await context.GetOrCreateSchemaAsync(typeof(MessageAnswer), null, cancellation) },
            },
        };
    }
}
