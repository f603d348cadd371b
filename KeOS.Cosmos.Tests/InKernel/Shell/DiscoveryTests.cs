namespace KeOS.Cosmos.Tests.InKernel.Shell;

internal sealed class DiscoveryTests : IDisposable
{
    private readonly List<string> _seen = [];

    public static string[] Colours => ["red", "green"];

    [KernelTest(Cases = nameof(Colours))]
    public void EachCaseGetsAnInstanceOfItsOwn(string colour)
    {
        _seen.Add(colour);
        Assert.Equal(1, _seen.Count);
        Assert.True(Colours.Contains(colour));
    }

    [KernelTest(ExpectedPanic = "on purpose")]
    public static void AnExpectedPanicPasses() => Panic.Now("This panic is on purpose.");

    public void Dispose() => _seen.Clear();
}
