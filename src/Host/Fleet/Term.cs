using System.Diagnostics;
using System.Security.Cryptography;
using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>This node's time in the fleet under one id. An eviction ends it, and all of its leases.</summary>
internal sealed class Term(LeaseTimes times)
{
    private long _renewedAt;

    public string Id { get; } = $"{NatsNames.KeyOf(Environment.MachineName)}-{RandomNumberGenerator.GetHexString(8, lowercase: true)}";

    public string Key => FleetView.NodePrefix + Id;

    /// <summary>The revision of its last heartbeat.</summary>
    public long Revision { get; set; }

    /// <summary>The revision of its first heartbeat or, if that is later, of its last change to a lease. It plans only on a view with that.</summary>
    public long Written { get; set; }

    public bool IsOver { get; set; }

    /// <summary>Whether it is certain that no other node has taken its models.</summary>
    public bool IsHeld => Volatile.Read(ref _renewedAt) is > 0 and var time && Stopwatch.GetElapsedTime(time) < times.Renewal && !IsOver;

    public void Renew(long sentAt, long revision)
    {
        if (_renewedAt == 0)
            Written = revision;
        Revision = revision;
        Volatile.Write(ref _renewedAt, sentAt);
    }
}
