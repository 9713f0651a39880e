using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Hosting;

public sealed class BaselineTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_baseline_is_the_model_as_loaded_after_an_update_and_after_a_restart()
    {
        // As loaded, all 100 trips take 30. With the first way closed, they take 22.5 + 100/4.
        string[] arguments = [Village.Write(_scratch), "--state", _scratch["state"], "--gap", "1e-10"];
        using (Service first = await Service.StartAsync(arguments))
        {
            await first.UpdateAsync("village", """{"set":[{"link":1,"closed":true}]}""");
            Assert.Equal(3000, (double)(await first.GetAsync("v1/models/village/baseline"))["vehicleTime"], 1e-3);
            await first.StopAsync();
        }

        using Service second = await Service.StartAsync(arguments);
        JsonNode baseline = await second.GetAsync("v1/models/village/baseline");
        Assert.Equal(3000, (double)baseline["vehicleTime"], 1e-3);
        Assert.Equal((0, "converged"), ((int)baseline["sequence"], (string)baseline["status"]));
        Assert.Equal(4750, (double)(await second.GetAsync("v1/models/village"))["vehicleTime"], 1e-3);

        // Another solve would not take exactly the same time.
        Assert.Equal(baseline.ToJsonString(), (await second.GetAsync("v1/models/village/baseline")).ToJsonString());
    }
}
