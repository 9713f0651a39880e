namespace ViRealtime;

/// <summary>Why an update was refused.</summary>
/// <param name="Index">The position of the offending change in the update.</param>
/// <param name="Reason">What is wrong with it.</param>
public readonly record struct Refusal(int Index, string Reason);
