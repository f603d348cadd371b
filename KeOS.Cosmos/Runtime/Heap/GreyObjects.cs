using System.Runtime;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The objects that wait for the marker. Each has a bit in its stamp, and its block is on a list, so there is always
/// room for one more. Any CPU adds to them without a lock, even in an interrupt handler; only the marker takes.
/// </summary>
internal static unsafe class GreyObjects
{
    /// <summary>What shading costs, in the unit of <see cref="Collector.StepWords"/>.</summary>
    public const int ShadeWords = 8;

    private static int s_firstPlusOne;

    public static long BlocksTaken { get; private set; }

    /// <summary>
    /// If a word of unknown meaning points into a white object, makes that grey. Called with interrupts off. The
    /// write barrier calls it, so it must not store a reference.
    /// </summary>
    [RuntimeExport("keos_shade")]
    public static void Shade(nuint word)
    {
        // An older stamp than white is an object that has died already, whose fields may point anywhere.
        RawObject* candidate = Collector.IsMarking ? Blocks.CellContaining(word) : null;
        if (candidate is not null && RawObject.Epoch(candidate) == Collector.OldestLiveEpoch)
            Add(candidate);
    }

    // Inlined, because a call would cost the marker's loops their registers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(RawObject* white)
    {
        Interlocked.Or(ref RawObject.Stamp(white), RawObject.Grey);
        int index = Blocks.IndexOf((nuint)white);
        ref Block block = ref Blocks.At(index);
        if (Interlocked.Exchange(ref block.HasGrey, true))
            return;
        int next;
        do
            block.NextGrey = next = Volatile.Read(ref s_firstPlusOne);
        while (Interlocked.CompareExchange(ref s_firstPlusOne, index + 1, next) != next);
    }

    /// <summary>A block to search for grey objects, or -1. One that turns grey later lists the block again.</summary>
    public static int TakeBlock()
    {
        for (int first; (first = Volatile.Read(ref s_firstPlusOne)) != 0;)
        {
            ref Block block = ref Blocks.At(first - 1);
            if (Interlocked.CompareExchange(ref s_firstPlusOne, block.NextGrey, first) != first)
                continue;
            Interlocked.Exchange(ref block.HasGrey, false);
            BlocksTaken++;
            return first - 1;
        }

        return -1;
    }
}
