using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>
/// Connections to one DICOMweb service (PS3.18). It logs in, follows redirects and waits out short pauses. A response is returned
/// whatever its status, once its headers are in; its body is streamed. Each wait has the destination's time limit.
/// Where there is no response, or its body breaks off, it throws <see cref="DicomWebException"/>.
/// </summary>
internal sealed class DicomWebClient : IDisposable
{
    public const string DicomJson = "application/dicom+json";

    private const int MaxRedirects = 5;
    private const int MaxPauses = 3;
    private const int MaxTokenBytes = 1 << 20;

    private readonly Uri _root;
    private readonly TimeSpan _patience;
    private readonly Credentials _credentials;
    private readonly Throttle _throttle;
    private readonly TimeProvider _clock;
    private readonly HttpClient _own;

    /// <summary>For other hosts, which are not shown the client certificate.</summary>
    private readonly HttpClient _foreign;

    public DicomWebClient(DestinationSettings destination, Credentials credentials, Throttle throttle, TimeProvider clock)
    {
        _root = new Uri($"{destination.Url!.Trim().TrimEnd('/')}/");
        _patience = TimeSpan.FromSeconds(destination.TimeoutSeconds);
        _credentials = credentials;
        _throttle = throttle;
        _clock = clock;
        var tls = destination.Tls ?? new TlsSettings();
        _own = CreateClient(DicomTls.Client(tls.TrustedCertificatesFile, tls.CertificateFile, tls.KeyFile, tls.Password));
        _foreign = CreateClient(DicomTls.Client(tls.TrustedCertificatesFile, null, null, null));
    }

    /// <param name="path">Below the service's root, escaped, and with its query: <c>studies?limit=1</c>.</param>
    /// <param name="accept">The Accept header.</param>
    /// <param name="cancellation">Ends the wait for the headers.</param>
    public Task<HttpResponseMessage> GetAsync(string path, string accept, CancellationToken cancellation) =>
        SendAsync(new Request(HttpMethod.Get, new Uri(_root, path), accept, null), cancellation);

    /// <param name="path">Below the service's root.</param>
    /// <param name="accept">The Accept header.</param>
    /// <param name="content">Makes the body anew for each try. The body calls the action whenever a piece of it has gone out.</param>
    /// <param name="cancellation">Ends the upload and the wait for the headers.</param>
    public Task<HttpResponseMessage> PostAsync(
        string path, string accept, Func<Action, HttpContent> content, CancellationToken cancellation) =>
        SendAsync(new Request(HttpMethod.Post, new Uri(_root, path), accept, content), cancellation);

    /// <inheritdoc cref="PostAsync"/>
    public Task<HttpResponseMessage> PutAsync(
        string path, string accept, Func<Action, HttpContent> content, CancellationToken cancellation) =>
        SendAsync(new Request(HttpMethod.Put, new Uri(_root, path), accept, content), cancellation);

    public void Dispose()
    {
        _own.Dispose();
        _foreign.Dispose();
    }

    /// <summary>Null unless the request can be repeated as it is. A POST that became a GET would seem to have succeeded.</summary>
    private static Uri? RedirectOf(Request request, HttpResponseMessage response)
    {
        var keepsMethod = (int)response.StatusCode is 307 or 308 || (request.Content is null && (int)response.StatusCode is 301 or 302 or 303);
        if (!keepsMethod || response.Headers.Location is not { } location || !Uri.TryCreate(request.Url, location, out var target))
        {
            return null;
        }

        return target.Scheme == Uri.UriSchemeHttps || target.Scheme == request.Url.Scheme ? target : null;
    }

    private HttpClient CreateClient(SslClientAuthenticationOptions tls)
    {
        var handler = new SocketsHttpHandler
        {
            SslOptions = tls,
            AllowAutoRedirect = false,
            UseCookies = false,
            Proxy = new SystemProxy(),
            ConnectTimeout = _patience,

            // A cloud service's addresses change, and only a new connection looks them up.
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        return new HttpClient(handler)
        {
            Timeout = Timeout.InfiniteTimeSpan,
            MaxResponseContentBufferSize = MaxTokenBytes,
            DefaultRequestHeaders = { UserAgent = { new ProductInfoHeaderValue("MarNode", DicomImplementation.Version) } },
        };
    }

    private bool IsOwn(Uri url) => url.Scheme == _root.Scheme && url.IdnHost == _root.IdnHost && url.Port == _root.Port;

    private async Task<HttpResponseMessage> SendAsync(Request request, CancellationToken cancellation)
    {
        var redirects = 0;
        var pauses = 0;
        var hasRenewed = false;
        while (true)
        {
            await _throttle.WaitAsync(_patience, cancellation);
            var response = await ExchangeAsync(request, cancellation);
            if (RedirectOf(request, response) is { } target && ++redirects <= MaxRedirects)
            {
                request = request with { Url = target, HasLeft = request.HasLeft || !IsOwn(target) };
            }
            else if (response.StatusCode == HttpStatusCode.Unauthorized && !request.HasLeft && !hasRenewed && _credentials.Renew())
            {
                hasRenewed = true;
            }
            else if (!_throttle.Note(response, pauses) || ++pauses > MaxPauses)
            {
                return await LimitBodyAsync(response, cancellation);
            }

            response.Dispose();
        }
    }

    private async Task<HttpResponseMessage> ExchangeAsync(Request request, CancellationToken cancellation)
    {
        using var patience = new CancellationTokenSource(_patience, _clock);
        using var link = cancellation.Register(patience.Cancel);
        var host = request.Url.Authority;
        try
        {
            using var message = new HttpRequestMessage(request.Method, request.Url);
            message.Headers.TryAddWithoutValidation("Accept", request.Accept);
            message.Headers.ExpectContinue = request.AsksFirst ? true : null;
            message.Content = request.Content?.Invoke(() => patience.CancelAfter(_patience));
            if (!request.HasLeft)
            {
                await _credentials.AuthorizeAsync(message, TokenClient, patience.Token);
                host = request.Url.Authority;
            }

            var http = request.HasLeft ? _foreign : _own;
            return await http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, patience.Token);
        }
        catch (OperationCanceledException exception) when (!cancellation.IsCancellationRequested)
        {
            throw new DicomWebException($"{host} gave no answer within {_patience.TotalSeconds} s.", exception);
        }
        catch (HttpRequestException exception) when (request is { Content: not null, AsksFirst: false }
            && exception is { HttpRequestError: HttpRequestError.Unknown, InnerException: IOException })
        {
            // A server that refuses an upload may hang up in the middle of it, and its answer is lost. Asked first, it tells why.
            return await ExchangeAsync(request with { AsksFirst = true }, cancellation);
        }
        catch (HttpRequestException exception)
        {
            var step = exception.HttpRequestError switch
            {
                HttpRequestError.SecureConnectionError => $"TLS with {host} failed",
                HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError => $"Cannot connect to {host}",
                _ => $"The request to {host} failed",
            };
            throw new DicomWebException($"{step}: {exception.GetBaseException().Message.TrimEnd('.')}.", exception);
        }

        HttpClient TokenClient(Uri server)
        {
            host = server.Authority;
            return IsOwn(server) ? _own : _foreign;
        }
    }

    private async Task<HttpResponseMessage> LimitBodyAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        var body = response.Content;
        response.Content = new StreamContent(new TimeLimitedStream(await body.ReadAsStreamAsync(cancellation), _patience, _clock));
        foreach (var (name, values) in body.Headers.NonValidated)
        {
            response.Content.Headers.TryAddWithoutValidation(name, values);
        }

        return response;
    }

    private sealed record Request(HttpMethod Method, Uri Url, string Accept, Func<Action, HttpContent>? Content)
    {
        /// <summary>A redirect has led to another scheme, host or port. From then on it carries no credentials, even back home.</summary>
        public bool HasLeft { get; init; }

        /// <summary>Whether the body waits for 100 Continue.</summary>
        public bool AsksFirst { get; init; }
    }
}
