using ViRealtime.Adapters;

namespace ViRealtime.Hosting;

/// <summary>
/// The running service, for code in the same process. An unknown model's name throws an <see cref="ArgumentException"/>, and that
/// of a model which another node of a fleet owns an <see cref="UnavailableException"/>.
/// </summary>
public interface IViRealtime
{
    /// <summary>The models, as they were last loaded.</summary>
    IReadOnlyList<Model> Models { get; }

    /// <summary>Submits an update in JSON, and returns its sequence once it is stored.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    /// <exception cref="UnavailableException">The queue is full, or the update cannot be stored.</exception>
    Task<long> SubmitAsync(string model, string update);

    /// <summary>The newest solution, as soon as there is one that includes the update with this sequence.</summary>
    /// <exception cref="UnavailableException">The model's solver has stopped.</exception>
    Task<Solution> GetSolutionAsync(string model, long sequence = 0, CancellationToken cancellation = default);

    /// <summary>The solution under an update that is not kept.</summary>
    /// <exception cref="InputException">The update is wrong.</exception>
    /// <exception cref="UnavailableException">Too many are waiting.</exception>
    Task<Solution> WhatIfAsync(string model, string update, CancellationToken cancellation = default);

    /// <summary>
    /// The newest solution and then each later one. A reader that falls behind misses older ones, and delays nobody.
    /// </summary>
    IAsyncEnumerable<Solution> SubscribeAsync(string model, CancellationToken cancellation = default);
}
