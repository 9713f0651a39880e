using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Tests.Program;

public class EngineTests
{
    [Fact]
    public async Task A_burst_is_merged_into_one_solve_and_the_queue_is_bounded()
    {
        using var scratch = new Scratch();
        using var engine = new ModelEngine(Model.Load(Village.Write(scratch)), new SolverSettings(), refines: false);
        Update update = engine.Live.Read("""{"set":[{"demandFactor":2}]}""".AsMemory());
        for (int i = 0; i < ModelEngine.MostWaiting; i++)
            engine.Submit(update);
        Assert.True(Assert.Throws<UnavailableException>(() => engine.Submit(update)).IsBusy);

        Task<Solution> first = engine.Board.WaitAsync(1);
        engine.Start();
        Assert.Equal(ModelEngine.MostWaiting, (await first).Summary.Sequence);
    }
}
