using System.Security.Cryptography;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace MarNode.Dashboard.Pages;

/// <summary>The styles, scripts and icon, which are compiled into the program.</summary>
internal static class AssetEndpoints
{
    private const string Prefix = "assets/";

    public static void MapAssets(this IEndpointRouteBuilder routes)
    {
        var (assembly, types) = (typeof(AssetEndpoints).Assembly, new FileExtensionContentTypeProvider().Mappings);
        foreach (var name in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            using var resource = assembly.GetManifestResourceStream(name)!;
            var content = new byte[resource.Length];
            resource.ReadExactly(content);
            var (type, tag) = ($"{types[Path.GetExtension(name)]}; charset=utf-8", new EntityTagHeaderValue($"\"{Convert.ToHexString(SHA256.HashData(content), 0, 8)}\""));
            routes.MapGet(name, (HttpResponse response) =>
            {
                response.Headers.CacheControl = "no-cache";
                return Results.Bytes(content, type, entityTag: tag);
            }).AllowAnonymous();
        }
    }
}
