using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;

namespace MarNode.Dashboard.Pages;

/// <summary>A Razor component, rendered once on the server. Razor escapes all text, so nothing from a peer becomes markup.</summary>
internal sealed class Page(Type component, object parameters, int status) : IResult
{
    /// <param name="parameters">An object whose properties are named like the component's parameters.</param>
    /// <param name="status">The HTTP status.</param>
    public static IResult Of<TComponent>(object parameters, int status = StatusCodes.Status200OK)
        where TComponent : IComponent => new Page(typeof(TComponent), parameters, status);

    public async Task ExecuteAsync(HttpContext context)
    {
        await using var renderer = new HtmlRenderer(context.RequestServices, context.RequestServices.GetRequiredService<ILoggerFactory>());
        var values = ParameterView.FromDictionary(new RouteValueDictionary(parameters));
        var html = await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync(component, values)).ToHtmlString());
        await Results.Text(html, "text/html; charset=utf-8", statusCode: status).ExecuteAsync(context);
    }
}
