using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

/// <summary>The order in which the kernel's parts start.</summary>
internal static class BootSequence
{
    public static void Run()
    {
        MachineSetup.Start();
        Log.WarningSink = message => Print(message + "\n");
        BootOptions.Load();
        if (BootOptions.Take("gcstress") is { } period)
            Collector.StressPeriod = int.TryParse(period, out int allocations) && allocations > 0 ? allocations : 1000;
    }

    public static void ChoosePolicies()
    {
        if (BootOptions.Take("scheduler") is { } scheduler && !Schedulers.Use(scheduler).IsOk)
            Log.Warn($"boot: there is no scheduler '{scheduler}'; choose from {string.Join(", ", Schedulers.Names)}");
    }

    public static void Print(string text) => SerialPort.Com1?.Write(System.Text.Encoding.UTF8.GetBytes(text));

    public static void PowerOff() => Panic.Now($"The machine could not be switched off: {Power.Off().Error.Describe()}.");
}
