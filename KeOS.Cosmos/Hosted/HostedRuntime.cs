namespace KeOS.Cosmos.Hosted;

/// <summary>The host's runtime, whose heap takes none of the simulated frames.</summary>
internal sealed class HostedRuntime : IRuntime
{
    public void ShrinkHeap()
    {
    }

    public void ScanOwnStack()
    {
    }

    public void ThreadIsEnding()
    {
    }

    public string Describe(Delegate method) => $"{method.Method.DeclaringType}.{method.Method.Name}";
}
