using System.Text;
using MQTTnet;
using MQTTnet.Protocol;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>Publishes a model's summaries within what the broker's CONNACK allows. It would hang up on anything more.</summary>
internal static class MqttSummaries
{
    /// <summary>The most bytes that a PUBLISH packet of ours has beside its topic and its payload.</summary>
    private const int PacketOverhead = 10;

    public static async Task PublishAsync(MqttSession session, string topic, FeedContext context, CancellationToken cancellation)
    {
        MqttClientConnectResult terms = session.Terms;
        bool hasOnlyQos0 = session.IsVersion5 && terms.MaximumQoS == MqttQualityOfServiceLevel.AtMostOnce;
        MqttQualityOfServiceLevel quality = hasOnlyQos0 ? terms.MaximumQoS : MqttQualityOfServiceLevel.AtLeastOnce;
        long mostBytes = terms.MaximumPacketSize is > 0 and var limit ? (long)limit : long.MaxValue;
        string tooLarge = $"it takes at most {mostBytes} bytes in a packet";
        if (!terms.RetainAvailable)
            context.Warn("the broker retains no messages, so a new subscriber must wait for the next summary");

        string? lastFault = null;
        await foreach (Solution solution in context.SubscribeAsync(cancellation).ConfigureAwait(false))
        {
            string? fault = tooLarge;
            if (solution.SummaryJson.Length + Encoding.UTF8.GetByteCount(topic) + PacketOverhead <= mostBytes)
            {
                MqttApplicationMessage message = new MqttApplicationMessageBuilder()
                    .WithTopic(topic)
                    .WithPayload(solution.SummaryJson)
                    .WithQualityOfServiceLevel(quality)
                    .WithRetainFlag(terms.RetainAvailable)
                    .Build();
                MqttClientPublishResult result = await session.Client.PublishAsync(message, cancellation).ConfigureAwait(false);
                fault = result.IsSuccess ? null : $"{result.ReasonCode}";
            }

            if (fault is not null && fault != lastFault)
                context.Warn($"the broker refuses the summaries: {fault}");
            lastFault = fault;
        }
    }
}
