namespace KeOS.Cosmos.Drivers;

/// <summary>Gives each storage controller to its driver, and names those that have none.</summary>
internal static class DiskProbe
{
    /// <summary>The usable disks, in the order of their controllers on the bus.</summary>
    public static List<AtaDisk> FindDisks(IEnumerable<PciFunction> functions, bool mayUseMessages = true)
    {
        List<AtaDisk> disks = [];
        var ide = new IdeController(disks);
        int sataDisks = 0;
        foreach (PciFunction function in functions)
        {
            if (function.Class == PciClass.Ide)
            {
                ide.Probe(function);
            }
            else if (function is { Class: PciClass.Sata, ProgrammingInterface: AhciController.ProgrammingInterface })
            {
                foreach (AhciPort port in AhciController.Start(function, mayUseMessages))
                {
                    if (AtaDisk.Probe(DiskNames.Of("sd", sataDisks++), port) is { } disk)
                        disks.Add(disk);
                }
            }
            else if (function.IsStorageController)
            {
                Log.Warn($"pci {function}: not supported, skipped; attach disks to IDE or AHCI");
            }
        }

        ide.ProbeIsa();
        return disks;
    }
}
