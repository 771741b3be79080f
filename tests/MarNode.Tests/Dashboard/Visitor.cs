using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.RegularExpressions;

namespace MarNode.Tests.Dashboard;

/// <summary>What a person or a program does at the dashboard's door.</summary>
internal static partial class Visitor
{
    /// <summary>Keeps cookies, and follows no redirect.</summary>
    public static HttpClient Browser(this TestNode node, CookieContainer? cookies = null) =>
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, CookieContainer = cookies ?? new() })
        {
            BaseAddress = node.Http.BaseAddress,
        };

    public static HttpClient As(this HttpClient http, string name, string password = TestNode.Password)
    {
        var login = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{name}:{password}"));
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", login);
        return http;
    }

    public static async Task<HttpStatusCode> StatusAsync(this HttpClient http, string path = "/api/status")
    {
        using var response = await http.GetAsync(path);
        return response.StatusCode;
    }

    public static async Task<string> TokenAsync(this HttpClient http, string page) =>
        Token().Match(await http.GetStringAsync(page)).Groups[1].Value;

    public static Task<HttpResponseMessage> SubmitAsync(
        this HttpClient http, string path, string token, params (string Name, string Value)[] fields) =>
        http.PostAsync(
            path,
            new FormUrlEncodedContent(fields.Append((Name: "token", Value: token)).Select(field => KeyValuePair.Create(field.Name, field.Value))));

    /// <summary>A success is <see cref="HttpStatusCode.Found"/>.</summary>
    public static async Task<HttpStatusCode> SignInAsync(this HttpClient http, string name = "admin", string password = TestNode.Password)
    {
        using var response = await http.SubmitAsync("/login", await http.TokenAsync("/login"), ("name", name), ("password", password));
        return response.StatusCode;
    }

    public static async Task SignOutAsync(this HttpClient http) => (await http.SubmitAsync("/logout", await http.TokenAsync("/"))).Dispose();

    [GeneratedRegex("name=\"token\" value=\"(\\w+)\"")]
    private static partial Regex Token();
}
