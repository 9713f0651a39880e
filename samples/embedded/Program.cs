// An application that hosts ViRealtime under /engine, feeds it from a source of its own, and has a route of its own.
using Embedded;
using ViRealtime.Adapters;
using ViRealtime.Hosting;

WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.Services.AddViRealtime()
    .AddModel(Model.Load(Path.Combine(AppContext.BaseDirectory, "isles.json")))
    .AddFeed("isles", new WindFeed());

WebApplication app = builder.Build();
app.MapGroup("/engine").MapViRealtime();
app.MapGet("/prices", async (IViRealtime engine) =>
{
    Solution solution = await engine.GetSolutionAsync("isles");
    return new { solution.Sequence, Prices = solution.GetColumn("zones", "price") };
});
app.Run();
