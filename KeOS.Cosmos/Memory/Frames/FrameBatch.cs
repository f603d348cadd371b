using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>Drops counts of many frames, and when disposed gives the freed ones back in one step.</summary>
internal ref struct FrameBatch()
{
    private readonly Span<FrameInfo> _table = Frames.Table;
    private FrameList _freed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release(Pa address)
    {
        int frame = (int)address.FrameNumber;
        ref FrameInfo info = ref _table[frame];
        int count = info.Count.Load();
        if (count <= 0)
            KernelBugException.Throw("A page was released twice.");

        // Nobody can take a count from the only holder behind its back, so that one needs no atomic operation.
        if (count == 1)
            info.Count.GetMut() = 0;
        else if (info.Count.FetchSub(1) != 1)
            return;

        if (Checks.Enabled)
            FrameSites.Freed(info.Link);
        _freed.Push(_table, frame);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dispose()
    {
        if (_freed.Count > 0)
            FreeFrames.Give(ref _freed);
    }
}
