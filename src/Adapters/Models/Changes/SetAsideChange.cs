namespace ViRealtime.Adapters.Models;

/// <summary>A stored change that no longer fits the model. It has no effect, and is tried again at each edit.</summary>
/// <param name="Json">The change, as an entry of an update's list.</param>
/// <param name="Reason">Why it does not fit.</param>
internal sealed record SetAsideChange(string Json, string Reason);
