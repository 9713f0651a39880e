using System.Runtime.CompilerServices;

namespace ViRealtime.Tests.Support;

/// <summary>
/// The runtime keeps one cache of casts for the process, and doubles it on whichever thread finds it full. That would count as
/// a solver's allocation now and then, so the cache is brought to its full size, of 4,096 entries, before any test runs.
/// </summary>
internal static class CastCache
{
    [ModuleInitializer]
    internal static void GrowToFullSize()
    {
        Type[] types = typeof(object).Assembly.GetExportedTypes();
        foreach (Type target in types.Where(type => type.IsInterface))
        {
            foreach (Type source in types)
                _ = target.IsAssignableFrom(source);
        }
    }
}
