using System.Runtime;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>The <see cref="GC"/> class. There is one generation.</summary>
internal static unsafe class CollectorPlugs
{
    [RuntimeExport("RhpCollect")]
    private static void Collect(int generation, int mode, int isMemoryShort)
    {
        ThreadBase.Current.AssertMaySleep();
        Collector.Collect();
    }

    [RuntimeExport("RhGetMaxGcGeneration")]
    private static int OldestGeneration() => 0;

    [RuntimeExport("RhGetGeneration")]
    private static int GenerationOf(RawObject* target) => 0;

    [RuntimeExport("RhGetGcCollectionCount")]
    private static int CollectionCount(int generation, bool isSpecial) => (int)Collector.Count;

    [RuntimeExport("RhpGetGcTotalMemory")]
    private static long BytesInUse() => Pacer.BytesInUse;

    [RuntimeExport("RhGetAllocatedBytesForCurrentThread")]
    private static long BytesAllocatedByThread() => StackHeader.Current->AllocatedBytes;

    [RuntimeExport("RhGetTotalPauseDuration")]
    private static long PauseTicks() => Collector.TotalPauseNanoseconds / TimeSpan.NanosecondsPerTick;

    /// <summary>
    /// Fills the first fields of the class library's GCMemoryInfoData. Its array pools shrink by them.
    /// </summary>
    [RuntimeExport("RhGetMemoryInfo")]
    private static void Describe(long* fields, int kind)
    {
        long total = (long)Frames.TotalCount * Page.Size;
        long committed = (long)Blocks.MappedCount * Block.Size;
        long load = total - ((long)Frames.FreeCount * Page.Size);
        ReadOnlySpan<long> values = [total / 10 * 9, total, load, BytesInUse(), committed - BytesInUse(), committed];
        values.CopyTo(new Span<long>(fields, values.Length));
    }

    // Frozen objects lie outside the heap and never point into it, so the collector need not know of them.
    [RuntimeExport("RhRegisterFrozenSegment")]
    private static nint RegisterFrozenSegment(nint start, nuint used, nuint committed, nuint reserved) => start;

    [RuntimeExport("RhUpdateFrozenSegment")]
    private static void UpdateFrozenSegment(nint segment, nint used, nint committed)
    {
    }
}
