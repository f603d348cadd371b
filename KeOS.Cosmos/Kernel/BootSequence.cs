using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Storage;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>The order in which the kernel's parts start.</summary>
internal static class BootSequence
{
    private const int DefaultStressPeriod = 1000;

    public static void Run()
    {
        MachineSetup.Start();
        ConsoleSetup.Start(Multiboot.Information.Framebuffer);
        BootOptions.Load();
        if (BootOptions.Take("trial") is not null)
            Log.Warn("trial: the CPUs and the clock are running");
        DiskSetup.Start(mayUseMessages: BootOptions.Take("nomsi") is null);
        StorageSetup.MountRoot(Multiboot.Module("root"u8));
        FileSetup.Start(ConsoleSetup.Terminal, Multiboot.Information.Framebuffer);
        StorageSetup.MountData();
        HeapShrinker.Collect = () => Collector.Collect(isMemoryShort: true);
        ProcessSetup.Start();
        KernelShell.Start(ConsoleSetup.Terminal, commandsGetInput: BootOptions.Take("noinput") is null);
        if (BootOptions.Take("gcstress") is { } period)
            Collector.StressPeriod = int.TryParse(period, out int count) && count > 0 ? count : DefaultStressPeriod;
    }

    /// <summary>Comes after the kernel has had its chance to register policies of its own.</summary>
    public static void ChoosePolicies()
    {
        if (BootOptions.Take("scheduler") is { } scheduler && !Schedulers.Use(scheduler).IsOk)
            Log.Warn($"boot: there is no scheduler '{scheduler}'; choose from {string.Join(", ", Schedulers.Names)}");
        if (BootOptions.Take("pager") is { } pager && !Pagers.SetDefault(pager).IsOk)
            Log.Warn($"boot: there is no pager '{pager}'; choose from {string.Join(", ", Pagers.Names)}");
        BootOptions.ReportUnknown();
    }

    public static void PowerOff()
    {
        if (MountTable.StopAll().Fails(out KernelError error))
            Log.Warn($"poweroff: a disk was not unmounted cleanly: {error.Describe()}");
        Panic.Now($"The machine could not be switched off: {Power.Off().Error.Describe()}.");
    }
}
