using System.Numerics;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>Slots for 64 consecutive pages of a file: the unit in which the cache finds pages and ages them.</summary>
internal sealed class PageChunk(PageCache owner, long number)
{
    public const int Length = 64;

    /// <summary>The next of its file's chunks that have dirty pages.</summary>
    public PageChunk? NextDirty;

    private FrameNumbers _frames;

    public PageCache Owner => owner;

    public long FirstIndex => number * Length;

    /// <summary>A bit for each slot that holds a page.</summary>
    public ulong Present { get; private set; }

    /// <summary>A bit for each page that the disk does not have yet.</summary>
    public ulong Dirty { get; set; }

    public bool WasUsed { get; set; }

    /// <summary>Neighbours in the ring of <see cref="PageCacheList"/>.</summary>
    public PageChunk? Older { get; set; }

    public PageChunk? Newer { get; set; }

    /// <summary>The slot's count of a page, or the empty page.</summary>
    public Page this[int slot]
    {
        get => Page.FromRaw(new Pa((ulong)_frames[slot] * Page.Size));
        set
        {
            _frames[slot] = (uint)value.Address.FrameNumber;
            Present = value.IsEmpty ? Present & ~Bit(slot) : Present | Bit(slot);
        }
    }

    public static ulong Bit(int slot) => 1UL << slot;

    public static int SlotOf(long index) => (int)(index & (Length - 1));

    /// <summary>Takes the lowest slot out of a set of them.</summary>
    public static int TakeSlot(ref ulong slots)
    {
        int slot = BitOperations.TrailingZeroCount(slots);
        slots &= slots - 1;
        return slot;
    }

    /// <summary>The slots of the pages at and after an index of the file.</summary>
    public ulong SlotsFrom(long index) =>
        index <= FirstIndex
            ? ulong.MaxValue
            : index - FirstIndex >= Length ? 0 : ulong.MaxValue << (int)(index - FirstIndex);

    [InlineArray(Length)]
    private struct FrameNumbers
    {
        private uint _first;
    }
}
