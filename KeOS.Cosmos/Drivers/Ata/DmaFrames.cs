using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>Frames that a driver keeps for good, low enough for a controller with 32 address bits.</summary>
internal static class DmaFrames
{
    public const ulong Limit32Bit = 1UL << 32;

    /// <summary>Only dependable at boot, while the allocator is still handing out its lowest frames.</summary>
    public static bool TryAllocate(ulong limit, out Page page)
    {
        if (!Frames.TryAllocateZeroed(out page))
            return false;
        if (page.Address.Value < limit)
            return true;
        page.Release();
        page = default;
        return false;
    }
}
