using Microsoft.Extensions.DependencyInjection;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Hosting;

/// <summary>Says what the service is to run.</summary>
public sealed class ViRealtimeBuilder
{
    private readonly IServiceCollection _services;

    internal ViRealtimeBuilder(IServiceCollection services) => _services = services;

    /// <summary>Keeps a model solved, on a thread of its own, under its name.</summary>
    public ViRealtimeBuilder AddModel(Model model, SolverSettings? settings = null)
    {
        _services.AddSingleton(new ModelEntry(model, settings ?? new SolverSettings()));
        return this;
    }

    /// <summary>Feeds the model with this name.</summary>
    public ViRealtimeBuilder AddFeed(string model, IFeed feed) => AddFeed(model, _ => feed);

    /// <summary>Feeds the model with this name, by a feed that needs the application's services.</summary>
    public ViRealtimeBuilder AddFeed(string model, Func<IServiceProvider, IFeed> create)
    {
        _services.AddSingleton(provider => new FeedEntry(model, create(provider)));
        return this;
    }
}
