namespace KeOS.Cosmos.Core;

/// <summary>
/// The ways in which safe code reaches a machine. They are given once: by the X64 part at boot, or by the Hosted part
/// in an ordinary process. A kernel holds one implementation of each, so the compiler makes the calls direct.
/// </summary>
internal static class Machine
{
    public const int MaxCpus = 64;

    public static Processor Processor { get; private set; } = null!;

    public static Mmu Mmu { get; private set; } = null!;

    public static IRuntime Runtime { get; private set; } = null!;

    public static ThreadMachinery Threads { get; private set; } = null!;

    public static DeviceBus Bus { get; private set; } = null!;

    /// <summary>Null until the console has started.</summary>
    public static IConsoleOutput? Console { get; private set; }

    /// <summary>An ordinary process has its own threads, and no devices.</summary>
    public static void Start(
        Processor processor, Mmu mmu, IRuntime runtime, ThreadMachinery? threads = null, DeviceBus? bus = null)
    {
        if (Processor is not null)
            KernelBugException.Throw("The machine has been started already.");
        (Processor, Mmu, Runtime, Threads, Bus) = (processor, mmu, runtime, threads!, bus!);
    }

    public static void StartConsole(IConsoleOutput console) =>
        Console = Console is null ? console : throw new KernelBugException("The console has been started already.");

    /// <summary>For tests on the host, which put a simulation in the place of one part.</summary>
    public static void Substitute(Processor processor) => Processor = processor;

    /// <inheritdoc cref="Substitute(Core.Processor)"/>
    public static void Substitute(Mmu mmu) => Mmu = mmu;

    /// <inheritdoc cref="Substitute(Core.Processor)"/>
    public static void Substitute(DeviceBus bus) => Bus = bus;
}
