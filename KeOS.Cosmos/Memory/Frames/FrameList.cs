using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>A stack of free frames, linked through their <see cref="FrameInfo"/>.</summary>
internal struct FrameList
{
    private int _top;
    private int _bottom;

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(Span<FrameInfo> table, int frame)
    {
        table[frame].Link = _top;
        _top = frame;
        if (Count++ == 0)
            _bottom = frame;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Pop(Span<FrameInfo> table)
    {
        int frame = _top;
        _top = table[frame].Link;
        Count--;
        return frame;
    }

    /// <summary>Returns how many it stored. They have no counts yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PopInto(Span<Page> pages)
    {
        Span<FrameInfo> table = Frames.Table;
        int count = Math.Min(pages.Length, Count);
        foreach (ref Page page in pages[..count])
            page = Page.FromRaw(new Pa((ulong)Pop(table) * Page.Size));
        return count;
    }

    /// <summary>Moves all of another list to the top of this one, in constant time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Absorb(ref FrameList other)
    {
        if (other.Count == 0)
            return;
        Frames.Table[other._bottom].Link = _top;
        if (Count == 0)
            _bottom = other._bottom;
        _top = other._top;
        Count += other.Count;
        other = default;
    }
}
