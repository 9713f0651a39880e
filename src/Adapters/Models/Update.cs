namespace ViRealtime.Adapters.Models;

/// <summary>Checked changes to one model, which apply together.</summary>
/// <param name="Id">The sender's name for the update, if it gave one.</param>
internal abstract record Update(string? Id);

/// <inheritdoc cref="Update"/>
internal sealed record Update<TChange>(string? Id, TChange[] Changes) : Update(Id);
