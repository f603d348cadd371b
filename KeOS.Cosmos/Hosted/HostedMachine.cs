using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Hosted;

/// <summary>
/// Lets the layers above the hardware run in an ordinary process: for tests, and for the disk commands.
/// </summary>
internal static class HostedMachine
{
    // The host commits only the pages that get touched.
    private const ulong MemorySize = 1UL << 30;

    /// <summary>
    /// Call once, before any other kernel code. A test may bring a processor that controls scheduling.
    /// </summary>
    public static unsafe void Start(HostedProcessor? processor = null)
    {
        Machine.Start(processor ?? new HostedProcessor(), new HostedMmu(), new HostedRuntime());
        Clock.UnixNanoseconds = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

        // Sound: the block is never freed.
        PhysicalMemory.Initialize((byte*)NativeMemory.AlignedAlloc((nuint)MemorySize, Page.Size), MemorySize);
        Frames.Initialize([new PhysicalRange(new Pa(Page.Size), new Pa(MemorySize))]);
        LockOrder.Start();
        Worker.Start();
    }
}
