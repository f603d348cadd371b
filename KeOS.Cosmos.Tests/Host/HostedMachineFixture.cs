using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

[assembly: AssemblyFixture(typeof(KeOS.Cosmos.Tests.Host.HostedMachineFixture))]

// The tests share one machine and count its frames, so they run one at a time.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace KeOS.Cosmos.Tests.Host;

public sealed class HostedMachineFixture
{
    public HostedMachineFixture()
    {
        HostedMachine.Start();
        Frames.UseRelief(new MemoryPressure());

        // What a kernel's build and boot would do.
        SyscallTables.Add(new LinuxCalls());
        Generated.InKeOS_Cosmos_KeosCalls.Register();
        Generated.InKeOS_Cosmos_Ffs.Register();
    }
}
