using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Tests.Host;

[assembly: AssemblyFixture(typeof(HostedMachineFixture))]

// The tests share one machine and count its frames, so they run one at a time.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace KeOS.Cosmos.Tests.Host;

public sealed class HostedMachineFixture
{
    public HostedMachineFixture() => HostedMachine.Start();
}
