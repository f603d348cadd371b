using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.X64;
using static KeOS.Cosmos.Tests.InKernel.Runtime.ScratchThread;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

internal static class CollectorTests
{
    private const int ArrayLength = 600;
    private const byte Pattern = 0xA7;

    public static IEnumerable<string> Registers => ["general", "xmm"];

    [KernelTest]
    public static void AnUnreachableObjectIsCollected()
    {
        WeakReference weak = OnAnotherStack(() => new WeakReference(new byte[ArrayLength]));
        Assert.Eventually(() => IsDeadAfterCollection(weak));
    }

    [KernelTest]
    public static void AnArrayHeldOnlyByASpanSurvivesAnotherThreadsCollection()
    {
        (nuint hidden, WeakReference weak) = OnAnotherStack(MakeHeldArray);
        Span<byte> middle = TakeMiddleAndLetGo(hidden);
        TestThread.Start(CollectAndReuseFreeCells).Join();
        Assert.True(OnAnotherStack(() => weak.IsAlive));
        Assert.Equal(-1, middle.IndexOfAnyExcept(Pattern));
    }

    [KernelTest]
    public static void AnEmptySpanAtAnArraysEndKeepsIt()
    {
        // 616 bytes of elements and 24 of header fill a cell exactly, so the span points at the next cell.
        (nuint hidden, WeakReference weak) = OnAnotherStack(() => Hold(new byte[616]));
        ref byte end = ref TakeEndAndLetGo(hidden);
        TestThread.Start(CollectAndReuseFreeCells).Join();
        Assert.True(OnAnotherStack(() => weak.IsAlive));
        Assert.Equal(Pattern, Unsafe.Subtract(ref end, 1));
    }

    [KernelTest(Cases = nameof(Registers))]
    public static unsafe void AnArrayHeldOnlyInARegisterSurvivesAnotherThreadsCollection(string register)
    {
        (nuint hidden, WeakReference weak) = OnAnotherStack(MakeHeldArray);
        int[] phase = new int[1];
        bool survived = false;
        TestThread collector = TestThread.Start(() =>
        {
            Assert.Eventually(() => Volatile.Read(ref phase[0]) == 1);
            CollectAndReuseFreeCells();
            survived = weak.IsAlive;
            Volatile.Write(ref phase[0], 2);
        });

        fixed (int* signal = phase)
            RegisterHolder.Hold((nuint*)hidden, signal, inXmm: register == "xmm");
        collector.Join();
        GCHandle.FromIntPtr((nint)hidden).Free();
        Assert.True(survived);
    }

    [KernelTest(TimeoutSeconds = 600)]
    public static void AllCpusAllocateSeveralTimesTheRamAndUseStaysFlat()
    {
        // Past 256 MiB of RAM, filling it three times would only make the test slow.
        long total = 3 * Math.Min((long)Frames.TotalCount * Page.Size, 256L << 20);
        int threads = Math.Max(Machine.Processor.Count, 2);
        long allowance = ((long)Blocks.MappedCount * Block.Size) + (64 << 20);
        using var calm = new StressPause();
        TestThread.RunMany(threads, thread =>
        {
            byte[][] kept = new byte[16][];
            var random = new Random(thread);
            for (long allocated = 0; allocated < total / threads;)
            {
                int slot = random.Next(kept.Length);
                if (kept[slot] is { } old)
                    Assert.True(old[0] == (byte)old.Length && old[^1] == (byte)slot);

                byte[] fresh = kept[slot] = new byte[2 + random.Next(4 << random.Next(16))];
                Assert.True(fresh[0] == 0 && fresh[^1] == 0);
                (fresh[0], fresh[^1]) = ((byte)fresh.Length, (byte)slot);
                allocated += fresh.Length;
                Assert.True((long)Blocks.MappedCount * Block.Size < allowance);
            }
        });
    }

    [KernelTest]
    public static void ReferencesInArraysOfStructsAndBeyondTheMarkStackAreTraced()
    {
        using var calm = new StressPause();
        var entries = new (long Before, List<int> First, int Between, string Second)[20_000];
        for (int index = 0; index < entries.Length; index++)
            entries[index] = (index, [index], index, new string('x', 1 + (index % 5)));

        CollectAndReuseFreeCells();
        for (int index = 0; index < entries.Length; index++)
        {
            _ = new int[] { -1 };
            Assert.True(entries[index].First[0] == index && entries[index].Second.Length == 1 + (index % 5));
            unsafe
            {
                Assert.True(Marker.IsAlive(RawObject.Of(entries[index].First))
                    && Marker.IsAlive(RawObject.Of(entries[index].Second)));
            }
        }
    }

    [KernelTest]
    public static void TheHeapReturnsItsFramesAfterABurst()
    {
        const int Burst = 48 << 20;
        int peak = OnAnotherStack(() =>
        {
            byte[]?[] burst = new byte[48][];
            foreach (ref byte[]? part in burst.AsSpan())
                part = new byte[Burst / burst.Length];
            int mapped = Blocks.MappedCount;

            // A stale word on any sleeping thread's stack may point to the cell that this list was given.
            Array.Clear(burst);
            return mapped;
        });
        Assert.Eventually(() =>
        {
            GC.Collect();
            return Blocks.MappedCount < peak - (Burst / 4 / Block.Size);
        });
    }

    [KernelTest]
    public static void AnImpossibleArrayIsAnExceptionAndNotAPanic()
    {
        Assert.Throws<OutOfMemoryException>(() => GC.KeepAlive(new long[int.MaxValue / 2]));
        Assert.Throws<OverflowException>(() => GC.KeepAlive(new byte[-Machine.Processor.Count]));
    }

    [KernelTest]
    public static void ADependentValueLivesExactlyAsLongAsItsKey()
    {
        var table = new ConditionalWeakTable<object, object>();
        object?[] key = new object?[1];
        WeakReference value =
            OnAnotherStack(() => new WeakReference(table.GetValue(key[0] = new object(), _ => new byte[100])));
        Assert.False(IsDeadAfterCollection(value));
        key[0] = null;
        Assert.Eventually(() => IsDeadAfterCollection(value));
        GC.KeepAlive(table);
    }

    [KernelTest]
    public static void FinalizersRunUnlessSuppressed()
    {
        int[] finalized = new int[2];
        OnAnotherStack(() =>
        {
            new Finalizable(finalized, 0).Dispose();
            return new Finalizable(finalized, 1) is not null;
        });
        Assert.Eventually(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return finalized[1] > 0;
        });
        Assert.SequenceEqual([0, 1], finalized);
    }

    [KernelTest]
    public static void HeldCpusStillAnswerShootdowns()
    {
        long before = Collector.Count;
        Collector.WithTheWorldStopped(Tlb.FlushKernelEverywhere);
        GC.Collect();
        Assert.True(Collector.Count > before);
    }

    private static bool IsDeadAfterCollection(WeakReference weak)
    {
        GC.Collect();
        return !OnAnotherStack(() => weak.IsAlive);
    }

    private static (nuint Handle, WeakReference Weak) MakeHeldArray() => Hold(new byte[ArrayLength]);

    private static (nuint Handle, WeakReference Weak) Hold(byte[] array)
    {
        array.AsSpan().Fill(Pattern);
        return ((nuint)GCHandle.ToIntPtr(GCHandle.Alloc(array)), new WeakReference(array));
    }

    private static Span<byte> TakeMiddleAndLetGo(nuint handle) =>
        MemoryMarshal.CreateSpan(ref Interior(handle, 16 + 300), 100);

    private static ref byte TakeEndAndLetGo(nuint handle) => ref Interior(handle, 16 + 616);

    /// <summary>
    /// Frees the handle, and returns a pointer into its array without the array's own address touching this stack.
    /// </summary>
    private static unsafe ref byte Interior(nuint handle, nuint offset)
    {
        ref byte interior = ref *(byte*)OnAnotherStack(() => *(nuint*)handle + offset);
        GCHandle.FromIntPtr((nint)handle).Free();
        return ref interior;
    }

    private static void CollectAndReuseFreeCells()
    {
        GC.Collect();
        for (int count = 0; count < 200; count++)
            GC.KeepAlive(new byte[ArrayLength]);
        GC.Collect();
    }

    private sealed class Finalizable(int[] counts, int index) : IDisposable
    {
        ~Finalizable() => counts[index]++;

        public void Dispose() => GC.SuppressFinalize(this);
    }
}
