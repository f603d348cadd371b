using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos;

/// <summary>Finds the machine's disks.</summary>
internal static class DiskSetup
{
    /// <summary>Needs threads and interrupts, and must come while the allocator still has frames below 4 GiB.</summary>
    /// <param name="mayUseMessages">False leaves AHCI without interrupts, for firmware on which MSI is broken.</param>
    public static void Start(bool mayUseMessages)
    {
        foreach (AtaDisk disk in DiskProbe.FindDisks(PciBus.Scan(), mayUseMessages))
            Disks.Add(disk);
    }
}
