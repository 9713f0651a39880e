using System.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>What a node tells the others in each heartbeat. In the bucket it is the group, a space, and the URL.</summary>
/// <param name="Group">The same for all nodes that may serve the same models, and so can share them.</param>
/// <param name="Url">Where the node takes requests.</param>
internal readonly record struct Advertisement(string Group, string Url)
{
    /// <summary>How many hex digits of a digest name a group.</summary>
    private const int GroupDigits = 16;

    /// <summary>The group of the nodes that may serve the models with these keys, which must be in ordinal order.</summary>
    /// <remarks>The log's format counts too, so that no model is handed to a node that could not read its log.</remarks>
    public static string GroupOf(IEnumerable<string> modelKeys) =>
        Digest.Of(Encoding.UTF8.GetBytes($"{NatsStore.FormatVersion} {string.Join(' ', modelKeys)}"))[..GroupDigits];

    public static Advertisement Parse(string value)
    {
        string[] words = value.Split(' ');
        return new Advertisement(words[0], words[^1]);
    }

    public string ToValue() => $"{Group} {Url}";
}
