namespace KeOS.Cosmos.Tests.InKernel.Processes;

internal sealed class SteadyStateTests : IDisposable
{
    private const ulong GetSession = 124;

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [KernelTest]
    public void CallsFaultsPipesAndCachedReadsAllocateNothing()
    {
        var allocated = new List<long>(capacity: 2);
        var tracer = new TestTracer(thread =>
        {
            if (thread.Context.Registers.Rax == GetSession)
                allocated.Add(GC.GetAllocatedBytesForCurrentThread());
        });

        Assert.Equal((0, ""), _sandbox.Run(["/tests/process", "--case", "steady"], options => options.Tracer = tracer));
        Assert.Equal(2, allocated.Count);
        Assert.Equal(allocated[0], allocated[1]);
    }
}
