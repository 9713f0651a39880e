namespace ViRealtime.Adapters.Models;

/// <summary>Checked changes to one model, which apply together.</summary>
/// <param name="Id">The sender's name for the update, if it gave one.</param>
internal abstract record Update(string? Id);

/// <inheritdoc cref="Update"/>
/// <param name="Id">The sender's name for the update, if it gave one.</param>
/// <param name="Changes">One change for each value that is set.</param>
/// <param name="Entries">For each change, its entry's position in the update's list.</param>
internal sealed record Update<TChange>(string? Id, TChange[] Changes, int[] Entries) : Update(Id);
