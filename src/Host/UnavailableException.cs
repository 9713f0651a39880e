namespace ViRealtime.Hosting;

/// <summary>A model cannot take an update or give a solution now, through no fault of the request.</summary>
public sealed class UnavailableException : Exception
{
    /// <summary>Creates one with a message for the user.</summary>
    public UnavailableException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>Whether too many updates are waiting, so that the same request is likely to succeed soon.</summary>
    public bool IsBusy { get; init; }

    /// <summary>Whether it is certain that the update was not stored, so that another owner may be given it.</summary>
    internal bool ChangedNothing { get; init; }
}
