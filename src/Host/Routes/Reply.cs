using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Hosting.Routes;

/// <summary>An answer to a request.</summary>
internal readonly record struct Reply(
    ReadOnlyMemory<byte> Body, int Status = StatusCodes.Status200OK, string Type = "application/json")
{
    /// <summary>What a client that gets 429 or 503 from a model is told to wait, in seconds.</summary>
    private const string RetryAfterSeconds = "1";

    /// <summary>What a handler returns if it has written the response itself.</summary>
    public static Reply AlreadySent => default;

    /// <summary>Problem details, as in RFC 9457, with any further fields that the caller writes.</summary>
    public static Reply Problem(int status, string detail, Action<Utf8JsonWriter>? writeMore = null)
    {
        ReadOnlyMemory<byte> body = JsonOutput.Object(json =>
        {
            json.WriteFacts([new("title", ReasonPhrases.GetReasonPhrase(status)), new("status", status), new("detail", detail)]);
            writeMore?.Invoke(json);
        });
        return new Reply(body, status, "application/problem+json");
    }

    /// <summary>Makes a route of a handler, and turns what it throws into problem details.</summary>
    public static RequestDelegate From(Func<HttpContext, Task<Reply>> handle) => async context =>
    {
        Reply reply;
        try
        {
            reply = await handle(context).ConfigureAwait(false);
        }
        catch (InputException e)
        {
            reply = Problem(StatusCodes.Status400BadRequest, e.Message);
        }
        catch (BadHttpRequestException e)
        {
            reply = Problem(e.StatusCode, e.Message);
        }
        catch (OperationCanceledException)
        {
            reply = Problem(StatusCodes.Status503ServiceUnavailable, "the service is stopping");
        }
        catch (UnavailableException e)
        {
            context.Response.Headers.RetryAfter = RetryAfterSeconds;
            int status = e.IsBusy ? StatusCodes.Status429TooManyRequests : StatusCodes.Status503ServiceUnavailable;
            reply = Problem(status, e.Message);
        }

        if (!context.Response.HasStarted)
            await reply.WriteAsync(context.Response).ConfigureAwait(false);
    };

    public static RequestDelegate From(Func<HttpContext, Reply> handle) => From(context => Task.FromResult(handle(context)));

    public async Task WriteAsync(HttpResponse response)
    {
        response.StatusCode = Status;
        response.ContentType = Type;
        response.ContentLength = Body.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        await response.BodyWriter.WriteAsync(Body).ConfigureAwait(false);
    }
}
