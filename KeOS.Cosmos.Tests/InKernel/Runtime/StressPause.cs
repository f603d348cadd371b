using KeOS.Cosmos.Runtime;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>For tests that allocate so much that forced collections would make them last for hours.</summary>
internal readonly ref struct StressPause
{
    private readonly int _period = Pacer.StressPeriod;

    public StressPause() => Pacer.StressPeriod *= 100;

    public void Dispose() => Pacer.StressPeriod = _period;
}
