using Microsoft.Extensions.DependencyInjection;
using ViRealtime.Adapters;
using ViRealtime.Hosting.Engine;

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
}
