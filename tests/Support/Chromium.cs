using System.Collections.Concurrent;
using System.Diagnostics;
using PuppeteerSharp;

namespace ViRealtime.Tests.Support;

/// <summary>A page in Chromium. Disposing it fails the test if a script has thrown, or has asked another site.</summary>
internal sealed class Chromium(IBrowser program, IPage page) : IAsyncDisposable
{
    /// <summary>It is below <see cref="Eventually.Patience"/>, so that a failure can say what the page shows instead.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(45);

    private readonly ConcurrentQueue<string> _faults = new();

    public IPage Page => page;

    public static Task<Chromium> OpenAsync(Service service) => OpenAsync(service.Http.BaseAddress.ToString());

    public static async Task<Chromium> OpenAsync(string address)
    {
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        IBrowser program = await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Tool.Find("chromium"),
            Timeout = 120_000,
            DefaultViewport = new ViewPortOptions { Width = 1400, Height = 860 },
            Args = ["--disable-gpu", "--disable-quic", "--disable-component-update", .. sandbox],
        });
        var browser = new Chromium(program, await program.NewPageAsync());
        await browser.GoToAsync(address);
        return browser;
    }

    public Task<string> TextAsync(string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector)?.textContent ?? ''", selector);

    public async Task ShowsAsync(string selector, string text)
    {
        var clock = Stopwatch.StartNew();
        await Eventually.True(async () =>
        {
            string shown = await TextAsync(selector);
            Assert.True(clock.Elapsed < LongestWait, $"{selector} does not show '{text}', but '{shown}'");
            return shown.Contains(text);
        });
    }

    public async Task<int> CountAsync(string selector) => (await page.QuerySelectorAllAsync(selector)).Length;

    public Task HasAsync(int count, string selector) => Eventually.True(async () => await CountAsync(selector) == count);

    /// <summary>Clicks an element, once it is there to be seen.</summary>
    public async Task ClickAsync(string selector)
    {
        await page.WaitForSelectorAsync(selector, new WaitForSelectorOptions { Visible = true, Timeout = 90_000 });
        await page.ClickAsync(selector);
    }

    /// <summary>The roads of the map, once it has been painted.</summary>
    public async Task<string> PictureAsync()
    {
        await HasAsync(2, ".layer[aria-busy=false]");
        return await page.EvaluateExpressionAsync<string>("document.querySelector('canvas').toDataURL()");
    }

    /// <summary>The box around the map's pixels of one colour, once it has been painted. It is empty if there are none.</summary>
    public async Task<BoundingBox> PaintedAsync(int colour)
    {
        const string FindBox = """
            colour => {
              let left = Infinity, top = Infinity, right = 0, bottom = 0;
              for (const canvas of document.querySelectorAll('canvas')) {
                const corner = canvas.getBoundingClientRect();
                const pixels = new DataView(canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer);
                for (let pixel = 0; pixel < canvas.width * canvas.height; pixel++) {
                  if (pixels.getUint32(4 * pixel) !== colour * 256 + 255) continue;
                  const x = corner.left + pixel % canvas.width, y = corner.top + Math.floor(pixel / canvas.width);
                  [left, right] = [Math.min(left, x), Math.max(right, x + 1)];
                  [top, bottom] = [Math.min(top, y), Math.max(bottom, y + 1)];
                }
              }
              return right > 0 ? [left, top, right - left, bottom - top] : [0, 0, 0, 0];
            }
            """;
        await HasAsync(2, ".layer[aria-busy=false]");
        decimal[] box = await page.EvaluateFunctionAsync<decimal[]>(FindBox, colour);
        return new BoundingBox(box[0], box[1], box[2], box[3]);
    }

    public async ValueTask DisposeAsync()
    {
        await program.DisposeAsync();
        Assert.Empty(_faults);
    }

    private async Task GoToAsync(string address)
    {
        page.PageError += (_, fault) => _faults.Enqueue(fault.Message);
        page.Request += (_, sent) =>
        {
            string url = sent.Request.Url;
            if (!url.StartsWith(address, StringComparison.Ordinal) && !url.StartsWith("data:", StringComparison.Ordinal))
                _faults.Enqueue($"The page asked for {url}");
        };
        await page.GoToAsync(address);
    }
}
