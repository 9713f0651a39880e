using System.Buffers;
using System.Globalization;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Hosting.Routes;

/// <summary>Reads the parts of a request.</summary>
internal static class Requests
{
    private const int MostBodyBytes = FeedContext.MostBytes;

    private static readonly object BodyKey = new();

    public static async Task<string> ReadTextAsync(this HttpRequest request) => TextFile.Decode("the body", await request.ReadBytesAsync().ConfigureAwait(false)).Text;

    /// <summary>The whole body, also if it has been read before.</summary>
    public static async ValueTask<byte[]> ReadBytesAsync(this HttpRequest request)
    {
        if (request.HttpContext.Items[BodyKey] is byte[] known)
            return known;
        while (request.ContentLength is null or <= MostBodyBytes)
        {
            ReadResult read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted).ConfigureAwait(false);
            byte[]? whole = read.IsCompleted && read.Buffer.Length <= MostBodyBytes ? read.Buffer.ToArray() : null;
            bool tooLarge = read.Buffer.Length > MostBodyBytes;
            request.BodyReader.AdvanceTo(whole is null ? read.Buffer.Start : read.Buffer.End, read.Buffer.End);
            if (whole is not null)
                return (byte[])(request.HttpContext.Items[BodyKey] = whole);
            if (tooLarge)
                break;
        }

        throw new BadHttpRequestException($"the body is larger than the limit of {MostBodyBytes >> 20} MiB", StatusCodes.Status413PayloadTooLarge);
    }

    public static string ModelName(this HttpContext context) => (string)context.Request.RouteValues["name"]!;

    public static BadHttpRequestException NoSuchModel(this HttpContext context) =>
        new($"there is no model named {InputException.Quote(context.ModelName())}", StatusCodes.Status404NotFound);

    /// <summary>One of the allowed values of a query parameter; the first is the default.</summary>
    public static string Choice(this HttpRequest request, string name, params string[] allowed)
    {
        string? value = request.Query[name];
        return value is null ? allowed[0]
            : allowed.FirstOrDefault(choice => choice.Equals(value, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"'{name}' must be one of {string.Join(", ", allowed)}");
    }

    public static long Count(this HttpRequest request, string name) =>
        (string?)request.Query[name] is not { } text ? 0
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long count) ? count
        : throw new InputException($"'{name}' must be a whole number from 0");
}
