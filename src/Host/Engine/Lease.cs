namespace ViRealtime.Hosting.Engine;

/// <summary>A model's right to publish, in a fleet.</summary>
/// <param name="Revision">Each later owner's is greater.</param>
/// <param name="IsHeld">Whether it is certain that there is no later owner yet.</param>
internal sealed record Lease(long Revision, Func<bool> IsHeld);
