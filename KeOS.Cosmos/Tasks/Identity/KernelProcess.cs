using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>The kernel's figures for when it is taken for a process, as the class library takes it.</summary>
internal static class KernelProcess
{
    /// <summary>The number that the programs which it starts see as their parent's.</summary>
    public const int Id = PidNamespace.InitId;

    public const string Name = "keos";

    /// <summary>The time for which the CPUs have not been idle, whoever used them.</summary>
    public static long BusyNanoseconds =>
        Scheduler.Queues.Sum(queue => Math.Max(Clock.Nanoseconds - queue.IdleThread.CpuNanoseconds, 0));

    /// <summary>The pages of its heap, stacks and page tables.</summary>
    public static long ResidentPages => Frames.RuntimeCount;
}
