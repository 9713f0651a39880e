namespace ViRealtime.Adapters.Models;

/// <summary>What changes are written for. Every wording is read back as the same changes.</summary>
internal enum Wording
{
    /// <summary>For users, with the ids that they give.</summary>
    Public,

    /// <summary>For a store. Rows are named in the way that best survives an edit of the model.</summary>
    Stored,

    /// <summary>As <see cref="Stored"/>, and a value as loaded is a reset, so that it follows an edit of the model.</summary>
    StoredWithResets,
}
