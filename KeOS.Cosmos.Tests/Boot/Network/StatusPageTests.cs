namespace KeOS.Cosmos.Tests.Boot.Network;

public sealed class StatusPageTests
{
    [Fact]
    public void TheSampleIsUnder50Lines() =>
        Assert.InRange(File.ReadLines(Workspace.PathOf("samples", "StatusPage", "StatusKernel.cs")).Count(), 1, 49);

    /// <summary>A long test, because it builds a kernel. The everyday topics cover the classes that it uses.</summary>
    [Fact(Explicit = true)]
    public async Task ItServesItsPage()
    {
        var web = Forward.FromAnyPort(80);
        string iso = Builder.Kernel(Workspace.PathOf("samples", "StatusPage"), Stock.Configuration).Iso;
        using var machine = VirtualMachine.Boot(new MachineShape { Iso = iso, Network = new() { Forwards = [web] } });
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var page = new Uri($"http://127.0.0.1:{web.HostPort}/");
        Assert.Matches(
            @"on 2 CPUs[\s\S]*MemFree", await browser.GetStringAsync(page, TestContext.Current.CancellationToken));
    }
}
