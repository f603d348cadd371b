using System.Runtime.InteropServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Hosted;

/// <summary>
/// Lets the layers above the hardware run in an ordinary process: for tests, and for the disk commands.
/// </summary>
internal static class HostedMachine
{
    // The host commits only the pages that get touched.
    /// <summary>The memory from here to the end is never allocated, so a test may do as it likes with it.</summary>
    public const ulong SpareStart = MemorySize - (8 << 20);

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

        // The empty range makes the table of frames cover the spare memory too.
        Frames.Initialize([new(new Pa(Page.Size), new Pa(SpareStart)), new(new Pa(MemorySize), new Pa(MemorySize))]);
        LockOrder.Start();
        Worker.Start();
    }
}
