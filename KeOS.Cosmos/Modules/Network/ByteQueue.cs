using System.Numerics;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Network;

/// <summary>
/// Bytes in a row, kept in frames that come and go with them, so that an idle socket holds none. Bytes can be read at
/// any offset, and written past the end before they count, which is how TCP keeps what arrives out of order. Its owner
/// locks it.
/// </summary>
internal sealed class ByteQueue
{
    private static Atomic<int> s_frameCount;

    // A ring, indexed by the number of a page within all that has ever been queued.
    private Page[] _pages = [];
    private long _head;
    private int _frameCount;

    /// <summary>How many frames all queues hold.</summary>
    public static int FrameCount => s_frameCount.Load();

    /// <summary>Past this many frames in all, only a queue that is empty gets more.</summary>
    public static int FrameLimit => Frames.TotalCount / 8;

    public int Count { get; private set; }

    /// <summary>Whether it may take more, given what all queues hold.</summary>
    public bool MayGrow => Count == 0 || FrameCount < FrameLimit;

    /// <summary>Adds at most so many bytes, and returns how many. Fails only if it could add none.</summary>
    public Result<int> Append(ref IoSource source, int most)
    {
        int done = 0;
        for (most = Math.Min(most, source.Remaining); done < most;)
        {
            Span<byte> room = RoomAt(Count + done, most - done);
            int taken = source.Take(room);
            done += taken;
            if (done == 0)
                return room.IsEmpty ? KernelError.NoMemory : KernelError.BadAddress;
            if (taken < room.Length || room.IsEmpty)
                break;
        }

        Count += done;
        return done;
    }

    /// <summary>Stores bytes at or past the end, where they do not count yet. False if memory ran out.</summary>
    public bool TryWrite(int offset, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            Span<byte> room = RoomAt(offset, bytes.Length);
            if (room.IsEmpty)
                return false;
            bytes[..room.Length].CopyTo(room);
            bytes = bytes[room.Length..];
            offset += room.Length;
        }

        return true;
    }

    /// <summary>Lets bytes that were written past the end count, or with a negative number takes some back.</summary>
    public void Extend(int count) => Count += count;

    public void Peek(int offset, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            Span<byte> part = BytesAt(offset, destination.Length);
            part.CopyTo(destination);
            destination = destination[part.Length..];
            offset += part.Length;
        }
    }

    /// <summary>Copies so many bytes, and returns how many came before a bad address.</summary>
    public int Peek(int offset, int count, ref IoTarget target)
    {
        int done = 0;
        while (done < count)
        {
            Span<byte> part = BytesAt(offset + done, count - done);
            int put = target.Put(part);
            done += put;
            if (put < part.Length)
                break;
        }

        return done;
    }

    /// <summary>Drops bytes from the front, and frees the frames that they filled.</summary>
    /// <param name="count">How many bytes.</param>
    /// <param name="keepsRest">Whether something has been written past the end.</param>
    public void Consume(int count, bool keepsRest = false)
    {
        for (long page = _head / Page.Size; page < (_head + count) / Page.Size; page++)
            Free(ref SlotOf(page));
        _head += count;
        Count -= count;
        if (Count == 0 && !keepsRest)
            Clear();
    }

    /// <summary>Drops everything, and frees every frame.</summary>
    public void Clear()
    {
        for (long page = _head / Page.Size; _frameCount > 0; page++)
            Free(ref SlotOf(page));
        (_head, Count) = (0, 0);
    }

    private ref Page SlotOf(long page) => ref _pages[page & (_pages.Length - 1)];

    private Span<byte> BytesAt(int offset, int most)
    {
        (long page, long within) = Math.DivRem(_head + offset, Page.Size);
        return SlotOf(page).Bytes.Slice((int)within, Math.Min(most, Page.Size - (int)within));
    }

    /// <summary>Empty if there is no frame to be had.</summary>
    private Span<byte> RoomAt(int offset, int most)
    {
        long first = _head / Page.Size;
        long page = (_head + offset) / Page.Size;
        if (page - first >= _pages.Length)
        {
            var larger = new Page[BitOperations.RoundUpToPowerOf2((uint)(page - first + 2))];
            for (long old = first; old < first + _pages.Length; old++)
                larger[old & (larger.Length - 1)] = SlotOf(old);
            _pages = larger;
        }

        ref Page slot = ref SlotOf(page);
        if (slot.IsEmpty)
        {
            if (!Frames.TryAllocate(out slot))
                return default;
            _frameCount++;
            s_frameCount.FetchAdd(1);
        }

        return BytesAt(offset, most);
    }

    private void Free(ref Page slot)
    {
        if (slot.IsEmpty)
            return;
        slot.Release();
        slot = default;
        _frameCount--;
        s_frameCount.FetchSub(1);
    }
}
