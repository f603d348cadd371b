using System.Runtime;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Tasks;
using static KeOS.Cosmos.Tests.InKernel.Runtime.ScratchThread;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>References that move while the collector marks, and work that it must spread over many steps.</summary>
internal static class MarkingTests
{
    // More than one pause can visit.
    private const int ManyHandles = 15_000;

    private static Holder? s_holder;

    public static IEnumerable<string> Stores => Holder.Stores;

    public static IEnumerable<string> ThreadStates => ["sleeping", "running"];

    [KernelTest(Cases = nameof(Stores))]
    public static void AWhiteObjectStoredInABlackOneSurvives(string store)
    {
        using Holder holder = s_holder = new Holder();
        using var collection = new HeldCollection();
        Assert.False(HeldCollection.IsWhite(holder));
        Assert.True(OnAnotherStack(() =>
        {
            bool wasWhite = HeldCollection.IsWhite(collection.Victim!);
            holder.Put(store, collection.Victim!);
            return wasWhite;
        }));

        HeldCollection.Finish();
        Assert.NotNull(collection.Victim);
        Assert.True(holder.Take() == collection.Victim);
    }

    // A stale word on some stack may have marked the victim, and then that round shows nothing.
    [KernelTest(Cases = nameof(ThreadStates))]
    public static void AWhiteObjectTakenOntoAScannedStackSurvives(string state) => Assert.Eventually(() =>
    {
        var (mayTake, hasTaken, mayEnd) = (new Semaphore(0), new Semaphore(0), new Semaphore(0));
        HeldCollection? collection = null;
        bool wasWhite = false, isOver = false, survived = false;
        TestThread taker = TestThread.Start(() =>
        {
            mayTake.Acquire();
            object victim = collection!.Victim!;
            wasWhite = HeldCollection.IsWhite(victim);
            hasTaken.Release();
            while (state == "running" && !Volatile.Read(ref isOver))
                Machine.Processor.Relax();
            mayEnd.Acquire();
            survived = collection.Victim == victim;
        });

        using (collection = new HeldCollection())
        {
            HeldCollection.RunUpTo(MarkingStage.WeakHandles);
            mayTake.Release();
            hasTaken.Acquire();
            HeldCollection.Finish();
            Volatile.Write(ref isOver, true);
            mayEnd.Release();
            taker.Join();
        }

        Assert.True(survived);
        return wasWhite;
    });

    [KernelTest]
    public static void ObjectsPassedAmongThreadsByEveryKindOfStoreSurvive()
    {
        const int Movers = 4, TokensEach = 16, Collections = 12;
        using var calm = new StressPause();
        var weak = new GCHandle[(Movers * TokensEach) + 1];
        object Token(int number)
        {
            int[] token = [number];
            weak[number] = GCHandle.Alloc(token, GCHandleType.Weak);
            return token;
        }

        // The holders lie far apart in an array of many slices, so at most moments some are black and some white.
        var spread = new Holder?[100_000];
        object mailbox = Token(weak.Length - 1);
        GCHandle root = GCHandle.Alloc(spread);
        long end = Collector.Count + Collections;
        for (int number = 0; number < Movers * TokensEach; number++)
            (spread[number * (spread.Length / weak.Length)] = new Holder()).Put("field", Token(number));

        TestThread.RunMany(Movers + 1, mover =>
        {
            for (var random = new Random(mover); Collector.Count < end;)
            {
                if (mover == Movers)
                {
                    Collector.TryStep(end);
                    KernelThread.Yield();
                    continue;
                }

                int number = (mover * TokensEach) + random.Next(TokensEach);
                Holder holder = spread[number * (spread.Length / weak.Length)]!;
                object token = holder.Take()!;
                if (random.Next(8) == 0)
                    KernelThread.Yield();
                if (random.Next(64) == 0)
                    token = Interlocked.Exchange(ref mailbox, token);
                holder.Put(Holder.Stores[random.Next(Holder.Stores.Length)], token);
            }
        });

        for (int number = 0; number < weak.Length; number++)
        {
            Assert.Equal(number, (weak[number].Target as int[])?[0]);
            weak[number].Free();
        }

        GC.KeepAlive(mailbox);
        root.Free();
        Array.ForEach(spread, holder => holder?.Dispose());
    }

    [KernelTest]
    public static void ALargeArrayIsScannedInManySteps()
    {
        object?[] array = new object?[64 * Collector.StepWords];
        GCHandle root = GCHandle.Alloc(array);
        (array[0], array[^1]) = (new object(), new object());
        GC.Collect();
        long before = Collector.StepCount;
        GC.Collect();
        Assert.True(Collector.StepCount - before > 64);
        Assert.False(HasBeenFreed(array[0]!) || HasBeenFreed(array[^1]!));
        root.Free();
    }

    // Only an allocation that begins a collection wakes the collector's thread, so it sleeps through this one.
    [KernelTest]
    public static void AllocatingAloneFinishesACollection()
    {
        GC.Collect();
        long wanted = Collector.Count + 1;
        while (Collector.IsIdle && Collector.Count < wanted)
            Collector.TryStep(wanted);
        for (long left = Pacer.BytesInUse + (1 << 20); left > 0 && Collector.Count < wanted; left -= 1024)
            GC.KeepAlive(new byte[1000]);
        Assert.True(Collector.Count >= wanted);
    }

    [KernelTest]
    public static void OverlappingCopiesOfReferencesKeepTheirOrder()
    {
        string[] words = ["a", "b", "c", "d"];
        Array.Copy(words, 0, words, 1, 3);
        Assert.SequenceEqual(["a", "a", "b", "c"], words);
        Array.Copy(words, 2, words, 1, 2);
        Assert.SequenceEqual(["a", "b", "c", "c"], words);
    }

    [KernelTest]
    public static void MoreHandlesThanOnePauseVisitsAreClearedOrKeptExactly()
    {
        using var calm = new StressPause();
        var kept = new object[ManyHandles];
        var handles = new (GCHandle Weak, DependentHandle Dependent, GCHandle Value)[ManyHandles];
        int[] finalized = [0];
        OnAnotherStack(() =>
        {
            for (int index = 0; index < ManyHandles; index++)
            {
                object key = new Counted(finalized), value = new();
                handles[index] = (
                    GCHandle.Alloc(key, GCHandleType.Weak),
                    new DependentHandle(key, value),
                    GCHandle.Alloc(value, GCHandleType.WeakTrackResurrection));
                kept[index] = index % 2 == 0 ? key : kept;
            }

            return true;
        });

        Assert.Eventually(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            GC.Collect();

            // Stale words on stacks may keep a few.
            return OnAnotherStack(() => handles.Count(three => three.Value.Target is null)) > (ManyHandles / 2) - 10;
        });
        Assert.InRange(finalized[0], (ManyHandles / 2) - 10, ManyHandles / 2);
        for (int index = 0; index < ManyHandles; index++)
        {
            (GCHandle weak, DependentHandle dependent, GCHandle value) = handles[index];
            if (index % 2 == 0)
                Assert.True(weak.Target == kept[index] && value.Target is { } held && dependent.Dependent == held);
            weak.Free();
            dependent.Dispose();
            value.Free();
        }
    }

    [KernelTest]
    public static void AChainOfDependentHandlesIsKeptByItsFirstKey()
    {
        object first = new();
        DependentHandle[] chain = OnAnotherStack(() =>
        {
            object[] keys = [first, .. Enumerable.Range(0, 20).Select(_ => new object())];

            // In a scattered order, so that one walk through the handles is not enough.
            int[] order = [.. Enumerable.Range(0, keys.Length - 1)];
            new Random(1).Shuffle(order);
            return order.Select(index => new DependentHandle(keys[index], keys[index + 1])).ToArray();
        });

        GC.Collect();
        GC.Collect();
        for (int index = 0; index < chain.Length; index++)
        {
            Assert.False(chain[index].Dependent is not { } next || HasBeenFreed(next));
            chain[index].Dispose();
        }

        GC.KeepAlive(first);
    }

    private static unsafe bool HasBeenFreed(object target)
    {
        using InterruptMask mask = Interrupts.Mask();
        return RawObject.Epoch(RawObject.Of(target)) < Collector.OldestLiveEpoch;
    }

    private sealed class Counted(int[] finalized)
    {
        ~Counted() => finalized[0]++;
    }
}
