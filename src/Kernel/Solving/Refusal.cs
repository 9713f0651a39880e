namespace ViRealtime;

/// <summary>Why an update was refused.</summary>
/// <param name="Index">The position of the offending change in the update.</param>
/// <param name="Reason">What is wrong with it.</param>
public readonly record struct Refusal(int Index, string Reason)
{
    /// <summary>Refuses, as the last statement of <see cref="IUpdatable{TChange}.TryUpdate"/>.</summary>
    internal static bool Of(int index, string reason, out Refusal refusal)
    {
        refusal = new Refusal(index, reason);
        return false;
    }
}
