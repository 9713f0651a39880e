namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>The lease by which a node claims a model's log.</summary>
/// <param name="LeaseRevision">The lease's revision. Each later lease has a greater one.</param>
/// <param name="IsStillHeldAsync">Asks the server whether this is still the model's lease.</param>
internal sealed record LogClaim(long LeaseRevision, Func<CancellationToken, Task<bool>> IsStillHeldAsync);
