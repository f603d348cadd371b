using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>Takes the machine from one CPU without a clock to all CPUs scheduling threads.</summary>
internal static class MachineSetup
{
    public static void Start()
    {
        LockOrder.Start();
        var tables = new AcpiTables(Multiboot.Information.AcpiRootPointer);
        var fadt = new Fadt(tables.Find("FACP"u8).ToArray());
        InterruptTopology? topology = Madt.Parse(tables.Find("APIC"u8));
        ReferenceTimer? timer = fadt.Timer;
        if (topology is null || timer is null)
            Panic.Now("This kernel needs ACPI, with an I/O APIC and a power management timer.");

        Platform.StartInterrupts(topology, timer);
        Power.Initialize(fadt);
        Scheduler.Start();
        Worker.Start();
        foreach (Func<ThreadBase, bool> launch in CpuLauncher.Prepare(topology))
            Scheduler.AddCpu(launch);

        Startup.StartServices();
        SetTimeOfDay();
        SerialPort.Probe();
        Power.Stopping = () => SerialPort.Com1?.Drain();
        Log.Info($"machine: {Machine.Processor.Count} CPUs, {(long)Frames.TotalCount * Page.Size >> 20} MiB of memory");
    }

    private static void SetTimeOfDay()
    {
        if (RealTimeClock.Read() is { } now)
            Clock.UnixNanoseconds = (now - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;
        else
            Log.Info("clock: the battery-backed clock holds no date, so time starts at 1970");
    }
}
