using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>The settings in <see cref="GC"/> and <see cref="GCSettings"/> that this collector does not have.</summary>
internal static class CollectorSettingPlugs
{
    private const int NotEnoughMemory = 1;
    private const int NotInProgress = 1;

    [RuntimeExport("RhIsServerGc")]
    private static bool IsServer() => false;

    /// <summary>Any thread may need a collection at any time, so <c>TryStartNoGCRegion</c> returns false.</summary>
    [RuntimeExport("RhpStartNoGCRegion")]
    private static int StartRegion(long size, int hasLargeSize, long largeSize, int mayNotBlock) => NotEnoughMemory;

    [RuntimeExport("RhpEndNoGCRegion")]
    private static int EndRegion() => NotInProgress;
}
