namespace KeOS.Cosmos.Devices;

/// <summary>The I/O ports that are in use, so that no two drivers talk to one device.</summary>
internal static class PortClaims
{
    private const int PortCount = 1 << 16;

    // The base's own: both legacy interrupt controllers, COM1 and PCI's configuration space.
    private static readonly Mutex<List<(int First, int Count)>> s_taken =
        new([(0x20, 2), (0xA0, 2), (0x3F8, 8), (0xCF8, 8)]);

    public static Result Take(int first, int count)
    {
        if (count <= 0 || count > PortCount - first)
            return KernelError.InvalidArgument;

        using MutexGuard<List<(int First, int Count)>> taken = s_taken.Lock();
        if (taken.Value.Exists(other => first < other.First + other.Count && other.First < first + count))
            return KernelError.Busy;
        taken.Value.Add((first, count));
        return Result.Ok;
    }

    public static void Give(int first)
    {
        using MutexGuard<List<(int First, int Count)>> taken = s_taken.Lock();
        taken.Value.RemoveAll(range => range.First == first);
    }
}
