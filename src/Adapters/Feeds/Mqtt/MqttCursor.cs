using System.Buffers;
using MQTTnet;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>What a state knows of its session. It is stored as the two texts with a space between them.</summary>
/// <param name="LastMessage">What <see cref="Identify"/> gave for the last message that was stored.</param>
/// <param name="ClientId">The session's name.</param>
internal sealed record MqttCursor(string LastMessage, string ClientId)
{
    public const string NoMessage = "-";

    private const int DigestDigits = 12;

    public static MqttCursor? Read(string? text) =>
        text?.Split(' ', 2) is [var lastMessage, var clientId] ? new MqttCursor(lastMessage, clientId) : null;

    /// <summary>A message that is sent again keeps its packet identifier. Those are reused, so the payload counts.</summary>
    public static string Identify(MqttApplicationMessageReceivedEventArgs message) =>
        $"{message.PacketIdentifier}:{Digest.Of(message.ApplicationMessage.Payload.ToArray())[..DigestDigits]}";

    public string ToText() => $"{LastMessage} {ClientId}";
}
