namespace KeOS.Cosmos.Core;

/// <summary>
/// The four ways in which safe code reaches a machine. The X64 layer sets them at boot; the Hosted layer sets the
/// first two in an ordinary process. A kernel holds one subclass of each, so the compiler makes the calls direct.
/// </summary>
internal static class Machine
{
    public const int MaxCpus = 64;

    public static Processor Processor { get; set; } = null!;

    public static Mmu Mmu { get; set; } = null!;

    public static ThreadMachinery Threads { get; set; } = null!;

    public static DeviceBus Bus { get; set; } = null!;
}
